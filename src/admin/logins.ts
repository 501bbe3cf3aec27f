import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { digestOf } from '../base/digest.js';
import { failAt } from '../base/errors.js';
import { replaceFile } from '../base/replace-file.js';
import { Slots } from '../base/slots.js';
import { DAY, MINUTE } from '../base/units.js';
import { formatPublicKey } from '../formats/antenna/hina-di/signature.js';
import { loadKey } from '../store/key.js';

const LINK_LIFE = 15 * MINUTE;
export const SESSION_LIFE = 30 * DAY;

/** When each secret stops working, by its digest. So neither the file nor the time of a look-up gives one away. */
type Expiries = Map<string, number>;

const newSecret = () => randomBytes(32).toString('base64url');
const isLive = (expiries: Expiries, secret: string) => (expiries.get(digestOf(secret)) ?? 0) > Date.now();

/** Login links, which work once, and the sessions that they open. Sessions are in a file, and outlive a restart. */
export class Logins {
  /** A browser shares cookies between the ports of a host, so each node's has a name of its own. */
  readonly cookieName: string;
  readonly #file: string;
  readonly #tokens: Expiries = new Map();
  readonly #turns = new Slots(1);

  constructor(data: string) {
    this.#file = join(data, 'admin-sessions.json');
    this.cookieName = `hinad-${digestOf(data + formatPublicKey(loadKey(data))).slice(0, 12)}`;
  }

  newToken(): string {
    const token = newSecret();
    this.#tokens.set(digestOf(token), Date.now() + LINK_LIFE);
    return token;
  }

  /** Uses up a link's token, and gives a new session if it was good. */
  async logIn(token: string): Promise<string | undefined> {
    if (!isLive(this.#tokens, token)) return undefined;
    this.#tokens.delete(digestOf(token));
    const session = newSecret();
    await this.#edit((sessions) => sessions.set(digestOf(session), Date.now() + SESSION_LIFE));
    return session;
  }

  /** The sessions in a `Cookie` header. A browser has one for each path at which it logged in, as behind a proxy. */
  sessionsIn(header: string): string[] {
    const prefix = `${this.cookieName}=`;
    const cookies = header.split(';').map((cookie) => cookie.trim());
    const values = cookies.filter((cookie) => cookie.startsWith(prefix)).map((cookie) => cookie.slice(prefix.length));
    if (values.length === 0) return [];
    const sessions = this.#sessions();
    return values.filter((value) => isLive(sessions, value));
  }

  logOut(ended: readonly string[]): Promise<void> {
    return this.#edit((sessions) => {
      for (const session of ended) sessions.delete(digestOf(session));
    });
  }

  /** Read each time, so that deleting the file logs every browser out at once. */
  #sessions(): Expiries {
    try {
      return new Map(Object.entries(JSON.parse(readFileSync(this.#file, 'utf8'))));
    } catch {
      return new Map();
    }
  }

  async #edit(edit: (sessions: Expiries) => void): Promise<void> {
    const saved = this.#turns.run(() => {
      const sessions = new Map([...this.#sessions()].filter(([, expiry]) => expiry > Date.now()));
      edit(sessions);
      return replaceFile(this.#file, JSON.stringify(Object.fromEntries(sessions)), { mode: 0o600 });
    });
    await saved.catch(failAt(this.#file));
  }
}
