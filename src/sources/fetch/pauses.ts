import { toRfc3339 } from '../../formats/date/format.js';
import { parseDate } from '../../formats/date/parse.js';
import { DAY, SECOND } from '../../formats/units.js';
import { FetchError } from './types.js';

const MAX_PAUSE = DAY;

/** The not-before times that servers asked for with `Retry-After`: for a host on 429, and for a URL on 503. */
export class Pauses {
  constructor(
    private readonly until = new Map<string, number>(),
    private readonly save: (scope: string, until: number) => Promise<void> = async () => {},
  ) {}

  /** Throws if the URL may not be fetched yet. */
  check(url: URL): void {
    const notBefore = Math.max(this.until.get(url.host) ?? 0, this.until.get(url.href) ?? 0);
    if (notBefore > Date.now()) {
      throw new FetchError(`the server asked us to wait until ${toRfc3339(notBefore)}`, { notBefore });
    }
    this.until.delete(url.host);
    this.until.delete(url.href);
  }

  /** Takes note of an answer, and returns the not-before time if it gives one. */
  async note(url: URL, status: number, retryAfter = ''): Promise<number | undefined> {
    if (status !== 429 && status !== 503) return undefined;
    const asked = /^\d+$/.test(retryAfter) ? Date.now() + Number(retryAfter) * SECOND : parseDate(retryAfter);
    if (asked === undefined) return undefined;
    const [scope, notBefore] = [status === 429 ? url.host : url.href, Math.min(asked, Date.now() + MAX_PAUSE)];
    this.until.set(scope, notBefore);
    await this.save(scope, notBefore);
    return notBefore;
  }
}
