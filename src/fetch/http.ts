import { setTimeout as sleep } from 'node:timers/promises';
import { withDeadline } from '../base/deadline.js';
import { LimitError } from '../base/errors.js';
import { formatDuration, MIB, SECOND } from '../base/units.js';
import { escapeBytes, isWebUrl, resolveUrl } from '../base/url.js';
import { unpack } from '../formats/gzip.js';
import { robotsVerdict } from '../formats/robots.js';
import { msg } from '../i18n/message.js';
import type { Access } from '../model/access.js';
import { mayBeCredential } from '../model/credentials.js';
import type { NetworkSettings } from '../model/settings.js';
import { decodeContent } from './content-encoding.js';
import { Cookies } from './cookies.js';
import { exchange, type HttpResponse, IM_USED, isSuccess } from './exchange.js';
import { isPrivateHost } from './guard.js';
import type { Pauses } from './pauses.js';
import { RequestQueue } from './request-queue.js';
import type { Robots } from './robots.js';
import { routeTo } from './route.js';
import { type Gaps, Spacing } from './spacing.js';
import { FetchError, type Fetched, type FetchOptions, ForbiddenByRobots } from './types.js';
import { conditionalHeaders, validatorsAfter304, validatorsOf } from './validators.js';

const MAX_REDIRECTS = 10;
const PERMANENT = [301, 308];
const REDIRECTS = [...PERMANENT, 302, 303, 307];

const PUBLIC_HOST_GAP = SECOND;
const MAX_ROBOTS_SIZE = 16 * MIB;

const [requestQueue, spacing] = [new RequestQueue(), new Spacing()];

export interface HttpContext {
  network: NetworkSettings;
  userAgent: string;
  pauses: Pauses;
  robots: Robots;
  /** Runs a wait that the site has caused, so that the caller can let other sites go first. */
  stepAside<T>(wait: () => Promise<T>): Promise<T>;
}

/** One request of a fetch. */
interface Hop {
  url: URL;
  /** Its conditional headers, if the validators came from this URL. */
  conditions: Record<string, string> | undefined;
  /** How long the server may hold the request. */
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

  /** A gate is a page that sets a cookie and reloads. After one, the URL is fetched once more. */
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
      const response = await this.#sendInTurn(hop).catch((error) => {
        const isAfterRedirect = redirects > 0 && error instanceof ForbiddenByRobots;
        throw isAfterRedirect ? new ForbiddenByRobots(msg('robots-forbid-redirect', { reason: error.text })) : error;
      });
      this.#cookies.take(url, response.headers['set-cookie']);
      if (!REDIRECTS.includes(response.status)) {
        const [{ body, headers, ip }, { maxSize }] = [response, this.options];
        return {
          ...this.#accept(hop, response),
          body: body && (await unpack(await decodeContent(body, headers['content-encoding'], maxSize), maxSize)),
          headers,
          url: url.href,
          movedTo,
          isPrivate: isPrivateHost(url, ip),
        };
      }

      // The server expects the same bytes back, whatever their charset.
      const next = resolveUrl(escapeBytes(response.headers.location ?? ''), url.href);
      if (!next || !isWebUrl(next)) throw new FetchError(msg('bad-redirect'));
      isPermanent &&= PERMANENT.includes(response.status);
      // Redirects that lead back to the start only set a cookie, and are no move.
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

  /** Returns the validators for the next fetch, or throws if the status is not one that the request allows. */
  #accept({ url, conditions }: Hop, { status, headers }: HttpResponse): Pick<Fetched, 'validators' | 'isDelta'> {
    const { validators } = this.options;
    if (status === IM_USED) {
      if (!validators || !conditions?.['a-im']) throw statusError(status);
      // A delta keeps `fetchedAt`, so that the whole file is still fetched daily.
      return { isDelta: true, validators: { ...validatorsOf(url, headers), fetchedAt: validators.fetchedAt } };
    }
    if (this.options.form ? status >= 200 && status < 300 : isSuccess(status))
      return { validators: validatorsOf(url, headers) };
    if (status === 304 && validators && conditions) return { validators: validatorsAfter304(validators, url, headers) };
    throw statusError(status);
  }

  /** Sends a request once the queue has room, and enough time has passed since the last request to its site. */
  async #sendInTurn(hop: Hop): Promise<HttpResponse> {
    const [{ url, wait }, { urgent = false, signal }] = [hop, this.options];
    const gaps = this.context.network.robots ? await this.#gapsFor(url) : [];
    const sendIfDue = async () => {
      // Another request to the site may have been sent while this one was in the queue.
      if (spacing.waitFor(gaps) > 0) return undefined;
      spacing.noteUse(gaps);
      // Connecting takes time, so the gap is counted from the response too. Otherwise the site would see a shorter one.
      return this.#send(hop).finally(() => wait > 0 || spacing.noteUse(gaps));
    };
    for (;;) {
      const delay = spacing.waitFor(gaps);
      if (delay > 0) await this.context.stepAside(() => sleep(delay, undefined, { signal }));
      // A held request skips the queue, since it is idle and would keep the host's other sources waiting.
      const response = await (wait > 0 ? sendIfDue() : requestQueue.run(url, urgent, sendIfDue));
      if (response) return response;
    }
  }

  async #gapsFor(url: URL): Promise<Gaps> {
    const crawlDelay = this.options.obeysRobots ? await this.askRobots(url) : 0;
    const gaps = { [url.origin]: crawlDelay, [url.hostname]: isPrivateHost(url) ? 0 : PUBLIC_HOST_GAP };
    return Object.entries(gaps).filter(([, gap]) => gap > 0);
  }

  /** Throws unless robots.txt allows the URL, and returns the site's `Crawl-delay`. */
  async askRobots(url: URL): Promise<number> {
    const [{ robots, stepAside }, { origin }] = [this.context, url];
    // All of a site's pages share the file, so it is fetched without any page's credentials.
    const fetchFile = async () => {
      const context = { ...this.context, stepAside: <T>(wait: () => Promise<T>) => wait() };
      const options = { accept: 'text/plain, */*', maxSize: MAX_ROBOTS_SIZE, signal: this.options.signal };
      return (await new HttpFetch(context, { ...this.access, headers: {} }, options).run(`${origin}/robots.txt`)).body;
    };
    const route = JSON.stringify([this.#isHome(url), this.access.proxy, this.access.ca]);
    const rules = robots.freshRules(origin) ?? (await stepAside(() => robots.readRules(origin, route, fetchFile)));
    const { isAllowed, crawlDelay } = robotsVerdict(rules, url);
    if (!isAllowed) throw new ForbiddenByRobots(msg('robots-forbid', { host: url.host }));
    return crawlDelay;
  }

  /** Whether a URL has the origin that the operator wrote. Only that origin gets credentials, and skips the guard. */
  #isHome(url: URL): boolean {
    return url.origin === new URL(this.access.home).origin;
  }

  async #send(hop: Hop): Promise<HttpResponse> {
    const { url, wait } = hop;
    const { network, pauses } = this.context;
    const { form, maxSize, signal } = this.options;
    const method = form ? 'POST' : (this.options.method ?? 'GET');
    await pauses.check(url);

    const isHome = this.#isHome(url);
    const late = () => new FetchError(msg('timeout', { limit: formatDuration(this.#timeout) }));
    // The clock runs only while we have a slot: time spent in our own queue is not the server's fault.
    const started = performance.now();
    const response = await withDeadline({ time: this.#timeLeft + wait, signal, late }, async (deadline) => {
      const headers = await this.#headers(hop, isHome);
      const route = await routeTo(url, isHome, this.access, network, deadline);
      return exchange({ url, method, body: form?.toString(), maxSize, headers, route, signal: deadline });
    });
    this.#timeLeft -= Math.max(performance.now() - started - wait, 0);
    const notBefore = await pauses.note(url, response.status, response.headers['retry-after']);
    if (notBefore !== undefined) throw statusError(response.status, notBefore);
    return response;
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
      ...(this.options.form && { 'content-type': 'application/x-www-form-urlencoded' }),
      ...(wait > 0 && { prefer: `wait=${Math.ceil(wait / SECOND)}` }),
    };
  }
}

function statusError(status: number, notBefore?: number): FetchError {
  return new FetchError(msg('server-answered', { status }), { status, notBefore });
}
