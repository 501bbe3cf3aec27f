import { type AgentOptions, Agent as HttpAgent, STATUS_CODES } from 'node:http';
import { Agent as HttpsAgent } from 'node:https';
import type { Agents } from 'got';
import { HttpProxyAgent } from 'http-proxy-agent';
import { HttpsProxyAgent } from 'https-proxy-agent';
import { LimitError } from '../../formats/errors.js';
import { isWebUrl, resolveUrl } from '../../formats/location.js';
import type { NetworkSettings } from '../../formats/records/settings.js';
import type { Access } from '../../formats/records/source.js';
import { formatDuration, SECOND } from '../../formats/units.js';
import { type Answer, exchange, isSuccess } from './exchange.js';
import { checkBeforeProxy, guardedLookup } from './guard.js';
import type { Pauses } from './pauses.js';
import { Slots } from './slots.js';
import { FetchError, type Fetched, type FetchOptions } from './types.js';
import { conditionalHeaders, validatorsOf } from './validators.js';

const MAX_REDIRECTS = 10;
const [PERMANENT, TEMPORARY] = [
  [301, 308],
  [302, 303, 307],
];
/** Any other header that the operator sets may be a credential. */
const HARMLESS_HEADERS = ['user-agent', 'accept', 'accept-language'];

const agents = (options: AgentOptions): Agents => ({ http: new HttpAgent(options), https: new HttpsAgent(options) });
// A socket that is used again skips the address guard, so only requests that need no guard share theirs.
const [POOLED, FRESH] = [agents({ keepAlive: true, timeout: SECOND }), agents({ keepAlive: false })];
const slots = new Slots();

export interface HttpContext {
  network: NetworkSettings;
  userAgent: string;
  pauses: Pauses;
}

/** One fetch, through all its redirects, under one deadline. */
export class HttpFetch {
  readonly #timeout: number;
  readonly #conditions: Record<string, string>;
  readonly #wait: number;
  #timeLeft: number;

  constructor(
    private readonly context: HttpContext,
    private readonly access: Access,
    private readonly options: FetchOptions & { maxSize: number },
  ) {
    this.#timeout = access.timeout ?? context.network.timeout;
    this.#conditions = conditionalHeaders(options.validators);
    this.#wait = Object.keys(this.#conditions).length > 0 ? (options.wait ?? 0) : 0;
    this.#timeLeft = this.#timeout + this.#wait;
  }

  async run(start: string): Promise<Fetched> {
    let [url, isPermanent] = [new URL(start), true];
    let movedTo: string | undefined;
    for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
      const target = url;
      // A held request is idle, and would keep the host's other sources waiting.
      const answer = await (this.#wait > 0
        ? this.#send(target)
        : slots.run(target, this.options.urgent ?? false, () => this.#send(target)));
      if (![...PERMANENT, ...TEMPORARY].includes(answer.status))
        return { ...this.#accept(answer), url: url.href, movedTo };

      const next = resolveUrl(Buffer.from(answer.headers.location ?? '', 'latin1').toString(), url.href);
      if (!next || !isWebUrl(next)) throw new FetchError('it redirects to something that is no http or https address');
      isPermanent &&= PERMANENT.includes(answer.status);
      if (isPermanent) movedTo = next;
      url = new URL(next);
    }
    throw new LimitError(`it redirects more often than the limit of ${MAX_REDIRECTS}`);
  }

  #accept({ status, headers, body }: Answer): Omit<Fetched, 'url'> {
    const { validators } = this.options;
    if (isSuccess(status)) return { body, headers, validators: validatorsOf(headers) };
    if (status === 304 && validators && Object.keys(this.#conditions).length > 0) return { body, headers, validators };
    throw statusError(status);
  }

  async #send(url: URL): Promise<Answer> {
    const { network, pauses } = this.context;
    const { method = 'GET', maxSize, signal } = this.options;
    signal?.throwIfAborted();
    pauses.check(url);

    const isHome = url.origin === new URL(this.access.home).origin;
    const controller = new AbortController();
    const stop = () => controller.abort(signal?.reason);
    const giveUp = () => controller.abort(new FetchError(`it did not finish within ${formatDuration(this.#timeout)}`));
    // The clock runs only while we have a slot: time spent in our own queue is not the server's fault.
    const [timer, started] = [setTimeout(giveUp, Math.min(this.#timeLeft, 2 ** 31 - 1)), performance.now()];
    signal?.addEventListener('abort', stop);
    try {
      if (network.proxy && !isHome) await checkBeforeProxy(url, network.allowPrivate);
      const answer = await exchange({
        url,
        method,
        maxSize,
        headers: this.#headers(isHome),
        agent: network.proxy ? proxyAgents(network.proxy, controller.signal) : isHome ? POOLED : FRESH,
        lookup: isHome || network.proxy ? undefined : guardedLookup(url, network.allowPrivate),
        signal: controller.signal,
      });
      const notBefore = await pauses.note(url, answer.status, answer.headers['retry-after']);
      if (notBefore !== undefined) throw statusError(answer.status, notBefore);
      return answer;
    } finally {
      clearTimeout(timer);
      signal?.removeEventListener('abort', stop);
      this.#timeLeft -= performance.now() - started;
    }
  }

  #headers(isHome: boolean): Record<string, string> {
    const own = Object.entries(this.access.headers).filter(([name]) => isHome || HARMLESS_HEADERS.includes(name));
    return {
      'user-agent': this.context.userAgent,
      accept: this.options.accept ?? '*/*',
      'accept-encoding': 'gzip',
      ...Object.fromEntries(own),
      ...this.#conditions,
      ...(this.#wait > 0 && { prefer: `wait=${Math.ceil(this.#wait / SECOND)}` }),
    };
  }
}

function proxyAgents(proxy: string, signal: AbortSignal): Agents {
  return { http: new HttpProxyAgent(proxy, { signal }), https: new HttpsProxyAgent(proxy, { signal }) };
}

function statusError(status: number, notBefore?: number): FetchError {
  return new FetchError(`the server answered ${status} ${STATUS_CODES[status] ?? ''}`.trim(), { status, notBefore });
}
