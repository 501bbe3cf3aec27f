import { HinadError } from '../base/errors.js';
import { DAY, HOUR, SECOND } from '../base/units.js';
import { rulesForUs } from '../formats/robots.js';
import { find, msg } from '../i18n/message.js';
import type { RobotsFiles } from '../model/robots.js';
import { FetchError } from './types.js';

/** How long a failed fetch of robots.txt is not retried: if we have no earlier copy, and if we have one. */
const [RETRY_WITHOUT_COPY, RETRY_WITH_COPY] = [10 * SECOND, HOUR];

/** One fetch of a site's robots.txt, under way or failed. */
interface Attempt {
  /** The rules, or why there are none. */
  result: Promise<string | FetchError>;
  failedAt?: number;
}

/** Keeps each site's robots.txt for a day. The pages of one site share one request for it. */
export class Robots {
  readonly #attempts = new Map<string, Attempt>();

  constructor(private readonly files: RobotsFiles = new Map()) {}

  /** A site's cached rules, unless they have expired. */
  freshRules(origin: string): string | undefined {
    const file = this.files.get(origin);
    return file && Math.abs(Date.now() - file.fetchedAt) < DAY ? file.rules : undefined;
  }

  /**
   * Fetches a site's rules. If that fails, the last copy is used. With no copy it throws, and nothing may be fetched.
   * `route` identifies how the site is reached, since a failure through one proxy says nothing of another.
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
      // The check that began the shared fetch was aborted. This one was not, so it tries again.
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
        // The HTTP status is left out, or it would be mistaken for the page's.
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

/** By RFC 9309, a robots.txt that is refused or missing means no rules. After a server error, the rules are unknown. */
function noFileIfAbsent(error: unknown): undefined {
  const status = (error instanceof FetchError && error.status) || 500;
  const leadsNowhere =
    error instanceof HinadError && (find(error.text, 'many-redirects') ?? find(error.text, 'bad-redirect'));
  if (leadsNowhere || (status < 500 && status !== 429)) return undefined;
  throw error;
}
