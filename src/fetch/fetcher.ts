import { lazy } from '../base/lazy.js';
import { AGENT } from '../base/package.js';
import { SECOND } from '../base/units.js';
import { isLocal, isWebUrl } from '../base/url.js';
import { DEFAULT_MAX_SIZE, unpack } from '../formats/gzip.js';
import { msg } from '../i18n/message.js';
import type { Access } from '../model/access.js';
import type { NetworkSettings } from '../model/settings.js';
import type { Command } from './command.js';
import { fetchFile } from './file.js';
import type { HttpContext } from './http.js';
import { Pauses } from './pauses.js';
import { FetchError, type Fetched, type FetchOptions } from './types.js';

const DEFAULT_NETWORK: NetworkSettings = { timeout: 30 * SECOND, maxSize: DEFAULT_MAX_SIZE, allowPrivate: [] };

/** Loading got takes longer than merging a small file. */
const http = lazy(() => import('./http.js'));

/** The one way in which bytes come from outside, over HTTP or from a file. */
export class Fetcher {
  readonly #context: HttpContext;

  constructor(network: Partial<NetworkSettings> = {}, nodeUrl?: string, pauses = new Pauses()) {
    const userAgent = nodeUrl ? `${AGENT} (+${new URL(nodeUrl).href})` : AGENT;
    this.#context = { network: { ...DEFAULT_NETWORK, ...network }, userAgent, pauses };
  }

  get maxSize(): number {
    return this.#context.network.maxSize;
  }

  async fetch(access: Access, options: FetchOptions = {}): Promise<Fetched> {
    const url = options.url ?? access.location;
    const maxSize = Math.min(options.maxSize ?? this.maxSize, this.maxSize);
    if (isWebUrl(url)) {
      const { HttpFetch } = await http();
      return new HttpFetch(this.#context, access, { ...options, maxSize }).run(url);
    }
    if (!isLocal(url)) throw new FetchError(msg('not-web'));
    if (!this.#mayRead(url, access.home)) throw new FetchError(msg('local-file'));
    const fetched = await fetchFile(url, { ...options, maxSize });
    return { ...fetched, body: fetched.body && (await unpack(fetched.body, maxSize)) };
  }

  /** The body, for a caller that has no earlier one. */
  async read(access: Access, options: FetchOptions = {}): Promise<Fetched & { body: Buffer }> {
    const fetched = await this.fetch(access, { ...options, validators: undefined });
    return { ...fetched, body: fetched.body ?? Buffer.alloc(0) };
  }

  /** What a program prints, in place of a fetch and under the same limits. */
  async run(access: Access, command: Command, { maxSize = this.maxSize, signal }: FetchOptions = {}): Promise<Fetched> {
    const timeout = access.timeout ?? this.#context.network.timeout;
    const limits = { timeout, maxSize: Math.min(maxSize, this.maxSize), signal };
    const body = await (await import('./command.js')).runCommand(command, limits);
    return { url: access.location, body, headers: {}, validators: { fetchedAt: Date.now() }, isPrivate: false };
  }

  /** A file has no origin, so the folder of the file that the operator named stands for one. */
  #mayRead(url: string, home: string): boolean {
    const folders = this.#context.network.allowPrivate.flatMap((item) => ('folder' in item ? [item.folder] : []));
    if (isLocal(home)) folders.push(new URL('.', home).href);
    return folders.some((folder) => new URL(url).href.startsWith(folder));
  }
}
