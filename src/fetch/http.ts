import { withDeadline } from '../base/deadline.js';
import { LimitError } from '../base/errors.js';
import { formatDuration, SECOND } from '../base/units.js';
import { isWebUrl, resolveUrl } from '../base/url.js';
import { unpack } from '../formats/gzip.js';
import { msg } from '../i18n/message.js';
import type { Access } from '../model/access.js';
import { mayBeCredential } from '../model/credentials.js';
import type { NetworkSettings } from '../model/settings.js';
import { decodeContent } from './content-encoding.js';
import { Cookies } from './cookies.js';
import { type Answer, exchange, IM_USED, isSuccess } from './exchange.js';
import { isPrivateHost } from './guard.js';
import type { Pauses } from './pauses.js';
import { RequestQueue } from './request-queue.js';
import { routeTo } from './route.js';
import { FetchError, type Fetched, type FetchOptions } from './types.js';
import { conditionalHeaders, renewed, validatorsOf } from './validators.js';

const MAX_REDIRECTS = 10;
const PERMANENT = [301, 308];
const REDIRECTS = [...PERMANENT, 302, 303, 307];

const requestQueue = new RequestQueue();

export interface HttpContext {
  network: NetworkSettings;
  userAgent: string;
  pauses: Pauses;
}

/** One request of a fetch. */
interface Hop {
  url: URL;
  /** Its conditional headers, if the validators are this address's. */
  conditions: Record<string, string> | undefined;
  /** How long the server may hold it. */
  wait: number;
}

/** One fetch, through all its redirects, under one deadline. */
export class HttpFetch {
  readonly #cookies: Cookies;
  readonly #timeout: number;
  #timeLeft: number;

  constructor(
    private readonly context: HttpContext,
    private readonly access: Access,
    private readonly options: FetchOptions & { maxSize: number },
  ) {
    this.#cookies = options.cookies ?? new Cookies();
    this.#timeout = access.timeout ?? context.network.timeout;
    this.#timeLeft = this.#timeout;
  }

  /** A gate sets a cookie and has the page asked for again, which is done once. */
  async run(start: string): Promise<Fetched> {
    const cookies = this.#cookies.count;
    const fetched = await this.#follow(start);
    if (!fetched.body || this.#cookies.count === cookies) return fetched;
    const { isGate } = await import('../formats/html/gate.js');
    return isGate(fetched.body, fetched.url, start) ? this.#follow(start) : fetched;
  }

  async #follow(start: string): Promise<Fetched> {
    let [url, isPermanent] = [new URL(start), true];
    let movedTo: string | undefined;
    for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
      const hop = this.#hopTo(url);
      // A held request is idle, and would keep the host's other sources waiting.
      const answer = await (hop.wait > 0
        ? this.#send(hop)
        : requestQueue.run(url, this.options.urgent ?? false, () => this.#send(hop)));
      this.#cookies.take(url, answer.headers['set-cookie']);
      if (!REDIRECTS.includes(answer.status)) {
        const [{ body, headers, ip }, { maxSize }] = [answer, this.options];
        return {
          ...this.#accept(hop, answer),
          body: body && (await unpack(await decodeContent(body, headers['content-encoding'], maxSize), maxSize)),
          headers,
          url: url.href,
          movedTo,
          isPrivate: isPrivateHost(url, ip),
        };
      }

      const next = resolveUrl(escapeBytes(answer.headers.location), url.href);
      if (!next || !isWebUrl(next)) throw new FetchError(msg('bad-redirect'));
      isPermanent &&= PERMANENT.includes(answer.status);
      // A detour that only sets a cookie is no move.
      if (next === new URL(start).href) movedTo = undefined;
      else if (isPermanent) movedTo = next;
      url = new URL(next);
    }
    throw new LimitError(msg('many-redirects', { limit: MAX_REDIRECTS }));
  }

  #hopTo(url: URL): Hop {
    const conditions = conditionalHeaders(url, this.options.validators);
    if (conditions?.['if-none-match'] && this.options.deltas) conditions['a-im'] = this.options.deltas;
    return { url, conditions, wait: conditions ? (this.options.wait ?? 0) : 0 };
  }

  #accept({ url, conditions }: Hop, { status, headers }: Answer): Pick<Fetched, 'validators' | 'isDelta'> {
    const { validators } = this.options;
    if (status === IM_USED) {
      if (!validators || !conditions?.['a-im']) throw statusError(status);
      // Deltas do not put off the daily fetch of the whole.
      return { isDelta: true, validators: { ...validatorsOf(url, headers), fetchedAt: validators.fetchedAt } };
    }
    if (isSuccess(status)) return { validators: validatorsOf(url, headers) };
    if (status === 304 && validators && conditions) return { validators: renewed(validators, url, headers) };
    throw statusError(status);
  }

  async #send(hop: Hop): Promise<Answer> {
    const { url, wait } = hop;
    const { network, pauses } = this.context;
    const { method = 'GET', maxSize, signal } = this.options;
    await pauses.check(url);

    const isHome = url.origin === new URL(this.access.home).origin;
    const late = () => new FetchError(msg('timeout', { limit: formatDuration(this.#timeout) }));
    // The clock runs only while we have a slot: time spent in our own queue is not the server's fault.
    const started = performance.now();
    const answer = await withDeadline({ time: this.#timeLeft + wait, signal, late }, async (deadline) => {
      const headers = await this.#headers(hop, isHome);
      const route = await routeTo(url, isHome, this.access, network, deadline);
      return exchange({ url, method, maxSize, headers, route, signal: deadline });
    });
    this.#timeLeft -= Math.max(performance.now() - started - wait, 0);
    const notBefore = await pauses.note(url, answer.status, answer.headers['retry-after']);
    if (notBefore !== undefined) throw statusError(answer.status, notBefore);
    return answer;
  }

  async #headers({ url, conditions, wait }: Hop, isHome: boolean): Promise<Record<string, string>> {
    const own = Object.fromEntries(
      Object.entries(this.access.headers).filter(([name]) => isHome || !mayBeCredential(name)),
    );
    const cookie = await this.#cookies.headerFor(url, own.cookie);
    return {
      'user-agent': this.context.userAgent,
      accept: this.options.accept ?? '*/*',
      'accept-encoding': 'gzip',
      ...own,
      ...(cookie && { cookie }),
      ...conditions,
      ...(wait > 0 && { prefer: `wait=${Math.ceil(wait / SECOND)}` }),
    };
  }
}

function statusError(status: number, notBefore?: number): FetchError {
  return new FetchError(msg('server-answered', { status }), { status, notBefore });
}

/** Node gives a header one character for each byte. The server wants the same bytes back, whatever their charset. */
function escapeBytes(header = ''): string {
  return header.replace(/[\x80-\xff]/g, (byte) => `%${byte.charCodeAt(0).toString(16).toUpperCase()}`);
}
