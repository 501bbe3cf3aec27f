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

/** When each secret expires, by its digest, so that neither the file nor the timing of a look-up reveals one. */
type Expiries = Map<string, number>;

const newSecret = () => randomBytes(32).toString('base64url');
const isLive = (expiries: Expiries, secret: string) => (expiries.get(digestOf(secret)) ?? 0) > Date.now();

/** Login links, which work once, and the sessions that they open. Sessions are kept in a file, to survive a restart. */
export class Logins {
  /** A browser shares cookies between the ports of a host, so each node's cookie has a different name. */
  readonly cookieName: string;
  readonly #file: string;
  readonly #tokens: Expiries = new Map();
  readonly #queue = new Slots(1);

  constructor(data: string) {
    this.#file = join(data, 'admin-sessions.json');
    this.cookieName = `hinad-${digestOf(data + formatPublicKey(loadKey(data))).slice(0, 12)}`;
  }

  newToken(): string {
    const token = newSecret();
    this.#tokens.set(digestOf(token), Date.now() + LINK_LIFE);
    return token;
  }

  /** Uses up a link's token, and returns a new session if the token was valid. */
  async logIn(token: string): Promise<string | undefined> {
    if (!isLive(this.#tokens, token)) return undefined;
    this.#tokens.delete(digestOf(token));
    const session = newSecret();
    await this.#edit((sessions) => sessions.set(digestOf(session), Date.now() + SESSION_LIFE));
    return session;
  }

  /** The valid sessions in a `Cookie` header. A browser has one for each path at which it has logged in. */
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

  /** The file is read each time, so that deleting it logs every browser out at once. */
  #sessions(): Expiries {
    try {
      return new Map(Object.entries(JSON.parse(readFileSync(this.#file, 'utf8'))));
    } catch {
      return new Map();
    }
  }

  async #edit(edit: (sessions: Expiries) => void): Promise<void> {
    const saved = this.#queue.run(() => {
      const sessions = new Map([...this.#sessions()].filter(([, expiry]) => expiry > Date.now()));
      edit(sessions);
      return replaceFile(this.#file, JSON.stringify(Object.fromEntries(sessions)), { mode: 0o600 });
    });
    await saved.catch(failAt(this.#file));
  }
}
