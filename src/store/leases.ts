import type { Lease } from '../model/lease.js';
import type { Connection } from './connection.js';

/** The subscriptions at WebSub hubs, so that a restart neither asks again nor forgets to end one. */
export class Leases {
  constructor(private readonly sql: Connection) {}

  all(): Lease[] {
    return this.sql.all('SELECT lease FROM leases').map(({ lease }) => JSON.parse(String(lease)));
  }

  of(source: string): Lease[] {
    return this.sql
      .all('SELECT lease FROM leases WHERE source = ?', source)
      .map(({ lease }) => JSON.parse(String(lease)));
  }

  save(lease: Lease): void {
    const insert = 'INSERT OR REPLACE INTO leases VALUES (?, ?, ?)';
    this.sql.write(() => this.sql.run(insert, lease.token, lease.source, JSON.stringify(lease)));
  }

  remove({ token }: Lease): void {
    this.sql.write(() => this.sql.run('DELETE FROM leases WHERE token = ?', token));
  }
}
