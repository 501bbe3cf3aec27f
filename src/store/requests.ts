import type { Connection } from './connection.js';

/** What commands ask of the running node, and its answers. Anyone who can write to the store can make a request. */
export class Requests {
  constructor(private readonly sql: Connection) {}

  add(request: unknown): number {
    const insert = 'INSERT INTO requests (request) VALUES (?) RETURNING id';
    return Number(this.sql.write(() => this.sql.all(insert, JSON.stringify(request)))[0]?.id);
  }

  unanswered<R>(): { id: number; request: R }[] {
    const rows = this.sql.all('SELECT id, request FROM requests WHERE answer IS NULL ORDER BY id');
    return rows.map(({ id, request }) => ({ id: Number(id), request: JSON.parse(String(request)) }));
  }

  answer(id: number, answer: unknown): void {
    this.sql.writeOne('UPDATE requests SET answer = ? WHERE id = ?', JSON.stringify(answer), id);
  }

  answerTo<A>(id: number): A | undefined {
    return this.sql.json<A>('SELECT answer FROM requests WHERE id = ? AND answer IS NOT NULL', id)[0];
  }

  remove(id: number): void {
    this.sql.writeOne('DELETE FROM requests WHERE id = ?', id);
  }
}
