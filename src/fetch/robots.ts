import { HinadError } from '../base/errors.js';
import { DAY, HOUR, SECOND } from '../base/units.js';
import { rulesForUs } from '../formats/robots.js';
import { find, msg } from '../i18n/message.js';
import type { RobotsFiles } from '../model/robots.js';
import { FetchError } from './types.js';

/** How long a failure answers for a site's other pages: while there is no copy of its file, and while there is one. */
const [RETRY_WITHOUT_COPY, RETRY_WITH_COPY] = [10 * SECOND, HOUR];

/** One reading of a site's file, under way or failed. */
interface Attempt {
  /** The rules, or why there are none. */
  result: Promise<string | FetchError>;
  failedAt?: number;
}

/** Keeps each site's robots.txt for a day. The pages of one site share one request for it. */
export class Robots {
  readonly #attempts = new Map<string, Attempt>();

  constructor(private readonly files: RobotsFiles = new Map()) {}

  /** A site's rules, unless they must be read again. */
  freshRules(origin: string): string | undefined {
    const file = this.files.get(origin);
    return file && Math.abs(Date.now() - file.fetchedAt) < DAY ? file.rules : undefined;
  }

  /**
   * Reads a site's rules. If it fails to send them, the last copy holds, and with no copy nothing may be fetched.
   * `route` names the way to the site, since a failure through one proxy says nothing of another.
   */
  async readRules(origin: string, route: string, fetchFile: () => Promise<Buffer | undefined>): Promise<string> {
    const [key, copy] = [`${origin} ${route}`, this.files.get(origin)];
    const last = this.#attempts.get(key);
    const age = Math.abs(Date.now() - (last?.failedAt ?? Date.now()));
    const isShared = last && age < (copy ? RETRY_WITH_COPY : RETRY_WITHOUT_COPY);
    const attempt = isShared ? last : this.#begin(key, origin, fetchFile);
    try {
      const result = await attempt.result;
      if (typeof result === 'string') return result;
      if (copy) return copy.rules;
      throw result;
    } catch (error) {
      // The check that began the reading was called off, and this one was not.
      if (isShared && !(error instanceof HinadError)) return this.readRules(origin, route, fetchFile);
      throw error;
    }
  }

  #begin(key: string, origin: string, fetchFile: () => Promise<Buffer | undefined>): Attempt {
    const read = async () => {
      try {
        const rules = rulesForUs((await fetchFile().catch(noFileIfAbsent)) ?? Buffer.alloc(0));
        this.files.set(origin, { fetchedAt: Date.now(), rules });
        return rules;
      } catch (error) {
        if (!(error instanceof HinadError)) throw error;
        attempt.failedAt = Date.now();
        setTimeout(() => this.#attempts.get(key) === attempt && this.#attempts.delete(key), RETRY_WITH_COPY).unref();
        // The status is left out, since it is not the page's.
        const { notBefore } = error instanceof FetchError ? error : {};
        return new FetchError(msg('robots-unreadable', { reason: error.text }), { notBefore });
      } finally {
        if (attempt.failedAt === undefined) this.#attempts.delete(key);
      }
    };
    const attempt: Attempt = { result: read() };
    this.#attempts.set(key, attempt);
    return attempt;
  }
}

/** By the RFC, a site whose file is refused or cannot be found has no rules. A server in trouble has not said. */
function noFileIfAbsent(error: unknown): undefined {
  const status = (error instanceof FetchError && error.status) || 500;
  const leadsNowhere =
    error instanceof HinadError && (find(error.text, 'many-redirects') ?? find(error.text, 'bad-redirect'));
  if (leadsNowhere || (status < 500 && status !== 429)) return undefined;
  throw error;
}
