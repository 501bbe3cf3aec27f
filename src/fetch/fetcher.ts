import type { IncomingHttpHeaders } from 'node:http';
import { ignoreHinadError } from '../base/errors.js';
import { lazy } from '../base/lazy.js';
import { AGENT } from '../base/package.js';
import { SECOND } from '../base/units.js';
import { isLocal, isWebUrl } from '../base/url.js';
import { DEFAULT_MAX_SIZE, unpack } from '../formats/gzip.js';
import { msg } from '../i18n/message.js';
import type { Access } from '../model/access.js';
import type { NetworkSettings, Settings } from '../model/settings.js';
import type { Command } from './command.js';
import { fetchFile } from './file.js';
import type { HttpContext } from './http.js';
import { Pauses } from './pauses.js';
import { Robots } from './robots.js';
import { FetchError, type Fetched, type FetchedBody, type FetchOptions, ForbiddenByRobots } from './types.js';

const DEFAULT_NETWORK: NetworkSettings = {
  timeout: 30 * SECOND,
  maxSize: DEFAULT_MAX_SIZE,
  allowPrivate: [],
  robots: false,
};

/** Loading got takes longer than merging a small file. */
const http = lazy(() => import('./http.js'));

/** What a node's fetchers share, so that they respect each site's limits together. */
type SharedContext = Pick<HttpContext, 'pauses' | 'robots' | 'stepAside'>;

/** Fetches over HTTP, from a file or from a command. All bytes from outside come through here. */
export class Fetcher {
  /** The longest that any of its responses stays fresh, by `Cache-Control`. A node makes a fetcher for each check. */
  freshFor = 0;
  readonly #context: HttpContext;

  constructor(
    network: Partial<NetworkSettings> = {},
    nodeUrl?: string,
    { pauses = new Pauses(), robots = new Robots(), stepAside = (wait) => wait() }: Partial<SharedContext> = {},
  ) {
    const userAgent = nodeUrl ? `${AGENT} (+${new URL(nodeUrl).href})` : AGENT;
    this.#context = { network: { ...DEFAULT_NETWORK, ...network }, userAgent, pauses, robots, stepAside };
  }

  /** A fetcher with a node's network settings, which names that node in its `User-Agent`. */
  static forNode({ network, node }: Settings, shared?: Partial<SharedContext>): Fetcher {
    return new Fetcher(network, node.url, shared);
  }

  get maxSize(): number {
    return this.#context.network.maxSize;
  }

  async fetch(access: Access, options: FetchOptions = {}): Promise<Fetched> {
    const url = options.url ?? access.location;
    const maxSize = Math.min(options.maxSize ?? this.maxSize, this.maxSize);
    if (isWebUrl(url)) {
      const { HttpFetch } = await http();
      const fetched = await new HttpFetch(this.#context, access, { ...options, maxSize }).run(url);
      this.freshFor = Math.max(this.freshFor, freshnessOf(fetched.headers));
      return fetched;
    }
    if (!isLocal(url)) throw new FetchError(msg('not-web'));
    if (!this.#mayRead(url, access.home)) throw new FetchError(msg('local-file'));
    const fetched = await fetchFile(url, { ...options, maxSize });
    return { ...fetched, body: fetched.body && (await unpack(fetched.body, maxSize)) };
  }

  /** Fetches without validators, so there is always a body. */
  async read(access: Access, options: FetchOptions = {}): Promise<FetchedBody> {
    const fetched = await this.fetch(access, { ...options, validators: undefined });
    return { ...fetched, body: fetched.body ?? Buffer.alloc(0) };
  }

  /** Runs a program under the limits of a fetch, and returns its output as the body. */
  async run(access: Access, command: Command, options: FetchOptions = {}): Promise<Fetched> {
    const { maxSize = this.maxSize, signal, obeysRobots } = options;
    if (obeysRobots && this.#context.network.robots && isWebUrl(access.location)) {
      const fetch = new (await http()).HttpFetch(this.#context, access, { maxSize, signal });
      // The URL may only be a name for the program's output, so a site that does not respond forbids nothing.
      await fetch.askRobots(new URL(access.location)).catch((error) => {
        if (error instanceof ForbiddenByRobots) throw error;
        ignoreHinadError(error);
      });
    }
    const timeout = access.timeout ?? this.#context.network.timeout;
    const limits = { timeout, maxSize: Math.min(maxSize, this.maxSize), signal };
    const body = await (await import('./command.js')).runCommand(command, limits);
    return { url: access.location, body, headers: {}, validators: { fetchedAt: Date.now() }, isPrivate: false };
  }

  /** Files have no origin, so a source may read the folder of its own file, and the folders that the settings allow. */
  #mayRead(url: string, home: string): boolean {
    const folders = this.#context.network.allowPrivate.flatMap((item) => ('folder' in item ? [item.folder] : []));
    if (isLocal(home)) folders.push(new URL('.', home).href);
    return folders.some((folder) => new URL(url).href.startsWith(folder));
  }
}

/** How much longer a response stays fresh: its `Cache-Control: max-age`, less its `Age`. */
export function freshnessOf({ 'cache-control': control = '', age }: IncomingHttpHeaders): number {
  // `no-cache` with a value is only about the headers that it names.
  if (/(^|[\s,])no-(store|cache)\s*(,|$)/i.test(control)) return 0;
  const maxAge = Number(/(?:^|[\s,])max-age\s*=\s*"?(\d+)/i.exec(control)?.[1] ?? 0);
  return Math.max(maxAge - Math.max(Number(age) || 0, 0), 0) * SECOND || 0;
}
