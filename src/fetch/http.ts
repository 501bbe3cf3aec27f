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
import { type Answer, exchange, IM_USED, isSuccess } from './exchange.js';
import { isPrivateHost } from './guard.js';
import type { Pauses } from './pauses.js';
import { RequestQueue } from './request-queue.js';
import type { Robots } from './robots.js';
import { routeTo } from './route.js';
import { type Gaps, Spacing } from './spacing.js';
import { FetchError, type Fetched, type FetchOptions, ForbiddenByRobots } from './types.js';
import { conditionalHeaders, renewed, validatorsOf } from './validators.js';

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
  /** Runs a wait that is the site's doing, so that the caller can let other sites go first. */
  stepAside<T>(wait: () => Promise<T>): Promise<T>;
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
      const answer = await this.#sendInTurn(hop).catch((error) => {
        const isFurtherOn = redirects > 0 && error instanceof ForbiddenByRobots;
        throw isFurtherOn ? new ForbiddenByRobots(msg('robots-forbid-redirect', { reason: error.text })) : error;
      });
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

      // The server wants the same bytes back, whatever their charset.
      const next = resolveUrl(escapeBytes(answer.headers.location ?? ''), url.href);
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
    if (this.options.form ? status >= 200 && status < 300 : isSuccess(status))
      return { validators: validatorsOf(url, headers) };
    if (status === 304 && validators && conditions) return { validators: renewed(validators, url, headers) };
    throw statusError(status);
  }

  /** Sends a request when the queue has room for it, and its site has had the rest that is due. */
  async #sendInTurn(hop: Hop): Promise<Answer> {
    const [{ url, wait }, { urgent = false, signal }] = [hop, this.options];
    const gaps = this.context.network.robots ? await this.#gapsFor(url) : [];
    const sendIfRested = async () => {
      // Another request may have gone out while this one stood in the queue.
      if (spacing.waitFor(gaps) > 0) return undefined;
      spacing.noteUse(gaps);
      // Connecting takes time, so the site has its full gap only if that counts from the answer too.
      return this.#send(hop).finally(() => wait > 0 || spacing.noteUse(gaps));
    };
    for (;;) {
      const rest = spacing.waitFor(gaps);
      if (rest > 0) await this.context.stepAside(() => sleep(rest, undefined, { signal }));
      // A held request is idle, and would keep the host's other sources waiting.
      const answer = await (wait > 0 ? sendIfRested() : requestQueue.run(url, urgent, sendIfRested));
      if (answer) return answer;
    }
  }

  async #gapsFor(url: URL): Promise<Gaps> {
    const crawlDelay = this.options.obeysRobots ? await this.askRobots(url) : 0;
    const gaps = { [url.origin]: crawlDelay, [url.hostname]: isPrivateHost(url) ? 0 : PUBLIC_HOST_GAP };
    return Object.entries(gaps).filter(([, gap]) => gap > 0);
  }

  /** Throws unless robots.txt allows an address, and gives the site's `Crawl-delay`. */
  async askRobots(url: URL): Promise<number> {
    const [{ robots, stepAside }, { origin }] = [this.context, url];
    // Its pages share the file, so it is fetched with the credentials of none.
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

  #isHome(url: URL): boolean {
    return url.origin === new URL(this.access.home).origin;
  }

  async #send(hop: Hop): Promise<Answer> {
    const { url, wait } = hop;
    const { network, pauses } = this.context;
    const { form, maxSize, signal } = this.options;
    const method = form ? 'POST' : (this.options.method ?? 'GET');
    await pauses.check(url);

    const isHome = this.#isHome(url);
    const late = () => new FetchError(msg('timeout', { limit: formatDuration(this.#timeout) }));
    // The clock runs only while we have a slot: time spent in our own queue is not the server's fault.
    const started = performance.now();
    const answer = await withDeadline({ time: this.#timeLeft + wait, signal, late }, async (deadline) => {
      const headers = await this.#headers(hop, isHome);
      const route = await routeTo(url, isHome, this.access, network, deadline);
      return exchange({ url, method, body: form?.toString(), maxSize, headers, route, signal: deadline });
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
      ...(this.options.form && { 'content-type': 'application/x-www-form-urlencoded' }),
      ...(wait > 0 && { prefer: `wait=${Math.ceil(wait / SECOND)}` }),
    };
  }
}

function statusError(status: number, notBefore?: number): FetchError {
  return new FetchError(msg('server-answered', { status }), { status, notBefore });
}
