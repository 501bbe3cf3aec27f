import { ignoreHinadError } from '../base/errors.js';
import { DAY, MIB } from '../base/units.js';
import type { RobotsFile, RobotsFiles } from '../model/robots.js';
import type { Connection } from './connection.js';

/** A stored copy is used for this long while its site fails to send a newer one. */
const KEEP_FOR = 30 * DAY;
const MAX_TOTAL = 32 * MIB;

/** Each site's robots.txt, so that a restart or the next `sync` does not ask for it again. */
export class StoredRobots implements RobotsFiles {
  constructor(private readonly sql: Connection) {}

  get(origin: string): RobotsFile | undefined {
    const query = 'SELECT fetched AS fetchedAt, rules FROM robots WHERE origin = ? AND fetched >= ?';
    return this.sql.all<RobotsFile>(query, origin, Date.now() - KEEP_FOR)[0];
  }

  set(origin: string, { fetchedAt, rules }: RobotsFile): void {
    try {
      this.sql.writeOne('INSERT OR REPLACE INTO robots VALUES (?, ?, ?)', origin, fetchedAt, rules);
    } catch (error) {
      // On a full disk, the only harm is that the file is fetched again.
      ignoreHinadError(error);
    }
  }

  /** Deletes old files, and the largest past the total limit, since a page can lead to a new site at every check. */
  prune(): void {
    const sizes = 'SELECT origin, sum(length(rules)) OVER (ORDER BY length(rules), origin) AS total FROM robots';
    const tooLarge = `SELECT origin FROM (${sizes}) WHERE total > ${MAX_TOTAL}`;
    this.sql.writeOne(`DELETE FROM robots WHERE fetched < ? OR origin IN (${tooLarge})`, Date.now() - KEEP_FOR);
  }
}
