/**
 * The steps that build the store's format. A store's `user_version` is the number of steps applied to it.
 * Only ever append, since existing stores have already run these steps exactly as they are.
 */
export const MIGRATIONS: readonly string[] = [
  `CREATE TABLE sources (id TEXT PRIMARY KEY, health TEXT NOT NULL, memo TEXT) STRICT;
   CREATE TABLE files (
     source TEXT NOT NULL REFERENCES sources (id) ON DELETE CASCADE,
     name TEXT NOT NULL,
     gzipped BLOB NOT NULL,
     PRIMARY KEY (source, name)
   ) STRICT;
   CREATE TABLE stamps (document TEXT PRIMARY KEY, digest TEXT NOT NULL, modified INTEGER NOT NULL) STRICT;
   CREATE TABLE pauses (scope TEXT PRIMARY KEY, until INTEGER NOT NULL) STRICT;`,
  `CREATE TABLE marks (
     source TEXT NOT NULL REFERENCES sources (id) ON DELETE CASCADE,
     kind TEXT NOT NULL,
     entry TEXT NOT NULL,
     PRIMARY KEY (source, kind, entry)
   ) STRICT;`,
  'ALTER TABLE stamps ADD COLUMN inputs TEXT',
  `CREATE TABLE departures (
     source TEXT PRIMARY KEY REFERENCES sources (id) ON DELETE CASCADE,
     since INTEGER NOT NULL
   ) STRICT;
   CREATE TABLE requests (id INTEGER PRIMARY KEY AUTOINCREMENT, request TEXT NOT NULL, answer TEXT) STRICT;`,
  `CREATE TABLE texts (
     source TEXT NOT NULL REFERENCES sources (id) ON DELETE CASCADE,
     number INTEGER NOT NULL,
     time INTEGER NOT NULL,
     news INTEGER NOT NULL,
     gzipped BLOB NOT NULL,
     PRIMARY KEY (source, number)
   ) STRICT;`,
  `CREATE TABLE deltas (
     number INTEGER PRIMARY KEY,
     source TEXT NOT NULL REFERENCES sources (id) ON DELETE CASCADE,
     bytes BLOB NOT NULL
   ) STRICT;
   CREATE INDEX deltas_by_source ON deltas (source);`,
  `CREATE TABLE told (source TEXT PRIMARY KEY REFERENCES sources (id) ON DELETE CASCADE, record TEXT NOT NULL) STRICT;
   CREATE TABLE recipients (id TEXT PRIMARY KEY, failure TEXT, dropped INTEGER NOT NULL DEFAULT 0) STRICT;
   CREATE TABLE notices (
     id INTEGER PRIMARY KEY AUTOINCREMENT,
     recipient TEXT NOT NULL REFERENCES recipients (id),
     source TEXT NOT NULL REFERENCES sources (id) ON DELETE CASCADE,
     queued INTEGER NOT NULL,
     notice TEXT NOT NULL
   ) STRICT;
   CREATE INDEX notices_by_source ON notices (source);`,
  '-- Errors and notes, in health and in memo, may now be objects with a code, which older releases cannot show.',
  `CREATE TABLE snapshots (
     source TEXT PRIMARY KEY REFERENCES sources (id) ON DELETE CASCADE,
     snapshot BLOB NOT NULL,
     files BLOB NOT NULL
   ) STRICT;`,
  `-- Feeds are now told of by batches and not by times. An alarm waits only while its source still fails, and only once.
   DELETE FROM notices WHERE notice ->> 'kind' = 'failure' AND id NOT IN (
     SELECT max(id) FROM notices JOIN told USING (source)
     WHERE notice ->> 'kind' = 'failure' AND record ->> '$.failure.isTold' GROUP BY recipient, source
   );`,
  `-- A live list now has pages too. Without the record of its file, it is read again though it has not changed.
   UPDATE sources SET memo = json_set(memo, '$.traces', json('[]'))
   WHERE id LIKE 'feed:%' AND CASE WHEN json_valid(memo) THEN json_type(memo, '$.subscriptions') = 'array' END;`,
  `CREATE TABLE robots (origin TEXT PRIMARY KEY, fetched INTEGER NOT NULL, rules TEXT NOT NULL) STRICT;
   -- A lease outlives its source, since it must then be ended.
   CREATE TABLE leases (token TEXT PRIMARY KEY, source TEXT NOT NULL, lease TEXT NOT NULL) STRICT;
   CREATE INDEX leases_by_source ON leases (source);
   -- A feed's ttl and hub are now recorded. With no digest, it is read again when its server next sends it whole.
   UPDATE sources SET memo = json_set(memo, '$.traces[0].digest', '')
   WHERE id LIKE 'feed:%' AND CASE WHEN json_valid(memo) THEN json_type(memo, '$.traces[0]') = 'object' END;`,
];
