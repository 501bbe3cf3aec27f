import { stepMeter } from '../base/clock-steps.js';
import { toRfc3339 } from '../formats/date/format.js';
import { MAX_RETRY_AFTER, parseRetryAfter } from '../formats/date/retry-after.js';
import { msg } from '../i18n/message.js';
import { FetchError } from './types.js';

/** The pauses that servers asked for with `Retry-After`. A 429 pauses the whole host, and a 503 only its URL. */
export class Pauses {
  readonly #clockStep = stepMeter();

  constructor(
    private readonly until = new Map<string, number>(),
    private readonly save: (scope: string, until: number) => Promise<void> = async () => {},
  ) {}

  /** Throws if the URL may not be fetched yet. */
  async check(url: URL): Promise<void> {
    await this.#followClock();
    // A pause past our maximum must have been stored while the clock ran ahead, so it is ignored.
    const times = [url.host, url.href].map((scope) => this.until.get(scope) ?? 0);
    const notBefore = Math.max(0, ...times.filter((time) => time <= Date.now() + MAX_RETRY_AFTER));
    if (notBefore > Date.now()) throw new FetchError(msg('paused', { time: toRfc3339(notBefore) }), { notBefore });
    this.until.delete(url.host);
    this.until.delete(url.href);
  }

  /** Records the pause that a response asks for, if any, and returns when it ends. */
  async note(url: URL, status: number, retryAfter = ''): Promise<number | undefined> {
    if (status !== 429 && status !== 503) return undefined;
    await this.#followClock();
    const now = Date.now();
    const wait = parseRetryAfter(retryAfter, now);
    if (wait === undefined) return undefined;
    const [scope, notBefore] = [status === 429 ? url.host : url.href, now + wait];
    this.until.set(scope, notBefore);
    await this.save(scope, notBefore);
    return notBefore;
  }

  /** Keeps the length of every pause when the clock has been set back. */
  async #followClock(): Promise<void> {
    const step = this.#clockStep();
    if (step >= 0) return;
    for (const [scope, until] of this.until) this.until.set(scope, until + step);
    for (const [scope, until] of this.until) await this.save(scope, until);
  }
}
