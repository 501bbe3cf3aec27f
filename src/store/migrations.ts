/**
 * The store's format, one step to an item. A store's `user_version` is the number of steps that it has had.
 * Only ever append: a store in the field has had exactly these.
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
];
