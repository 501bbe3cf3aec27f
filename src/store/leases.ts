import type { Lease } from '../model/lease.js';
import type { Connection } from './connection.js';

/** The subscriptions at WebSub hubs. They are stored so that a restart neither repeats one nor forgets to end one. */
export class Leases {
  constructor(private readonly sql: Connection) {}

  all(): Lease[] {
    return this.sql.json('SELECT lease FROM leases');
  }

  of(source: string): Lease[] {
    return this.sql.json('SELECT lease FROM leases WHERE source = ?', source);
  }

  save(lease: Lease): void {
    const insert = 'INSERT OR REPLACE INTO leases VALUES (?, ?, ?)';
    this.sql.writeOne(insert, lease.token, lease.source, JSON.stringify(lease));
  }

  remove({ token }: Lease): void {
    this.sql.writeOne('DELETE FROM leases WHERE token = ?', token);
  }
}
