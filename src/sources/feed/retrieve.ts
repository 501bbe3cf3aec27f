import { fileURLToPath } from 'node:url';
import { digestOf, digestOfLarge } from '../../base/digest.js';
import { FormatError, HinadError } from '../../base/errors.js';
import { isLocal, resolveUrl } from '../../base/url.js';
import { Cookies } from '../../fetch/cookies.js';
import { FetchError, type Fetched, type FetchedBody, type FetchOptions, type Validators } from '../../fetch/types.js';
import { type FeedHints, MAX_FEED_SIZE, type Subscription } from '../../formats/feed/types.js';
import { sniff } from '../../formats/sniff.js';
import { msg, type Text } from '../../i18n/message.js';
import { type Access, isTwitter, publicLabel, TWITTER_IS_CLOSED } from '../../model/access.js';
import { type CheckContext, type Download, downloadOf, movedNote } from '../reader.js';
import { workers } from '../workers.js';
import { isFolder, readLektorDir } from './lektor.js';
import type { FeedInput } from './parse.js';

const MAX_PAGES = 20;
const ACCEPT = 'application/atom+xml, application/rss+xml, application/feed+json, application/xml;q=0.9, */*;q=0.8';

/** One file that a feed was read from. The first is the feed itself, and a Dinolog may have more. */
export interface FeedFileRecord {
  url: string;
  validators?: Validators;
  digest: string;
}

export interface Retrieval<T> {
  traces: FeedFileRecord[];
  /** `feed` and `subscriptions` are both absent if nothing has changed. */
  feed?: T;
  subscriptions?: Subscription[];
  /** Notes on what was lost or may be misread in the list of subscriptions. */
  doubts?: Text[];
  server?: string;
  /** What the headers say of the feed's hub. */
  hints?: FeedHints;
  /** It is on a private address. */
  isPrivate?: boolean;
  notes: Text[];
}

/** Fetches a source's feed, whether its address leads to the feed, to a site that announces one, or to a folder. */
export class Retriever<T> {
  readonly #options: FetchOptions;

  /** `parse` reads the files in a worker. `size` is their length in bytes. */
  constructor(
    private readonly source: Access & { charset?: string },
    private readonly context: Pick<CheckContext, 'fetcher' | 'signal'>,
    private readonly parse: (input: FeedInput, size: number) => Promise<T>,
  ) {
    this.#options = { signal: context.signal, cookies: new Cookies(), accept: ACCEPT, maxSize: MAX_FEED_SIZE };
  }

  async retrieve(known: readonly FeedFileRecord[]): Promise<Retrieval<T>> {
    const { location } = this.source;
    if (isTwitter(location)) throw new FetchError(TWITTER_IS_CLOSED);
    if (await isFolder(location)) {
      const raw = await readLektorDir(fileURLToPath(location));
      const text = JSON.stringify(raw);
      const digest = digestOf(text);
      const feed = digest === known[0]?.digest ? undefined : await this.parse({ raw }, text.length);
      return { traces: [{ url: location, digest }], feed, notes: [] };
    }
    // A stored path is absolute, so it is wrong once the node's folder has been moved.
    if (known[0] && isLocal(known[0].url) && known[0].url !== location) return this.#revisit([]);
    try {
      return await this.#revisit(known);
    } catch (error) {
      // A feed that we found through its site may have moved, or need the site's cookie, so the site is fetched again.
      const isLost =
        error instanceof FormatError ||
        (error instanceof FetchError && [401, 403, 404, 410].includes(error.status ?? 0));
      if (!isLost || (known[0]?.url ?? location) === location) throw error;
      return this.#revisit([]);
    }
  }

  async #revisit([first, ...rest]: readonly FeedFileRecord[]): Promise<Retrieval<T>> {
    const url = first?.url ?? this.source.location;
    const fetched = await this.#fetch(url, first?.validators);
    const { body, validators, isPrivate, movedTo } = fetched;
    const notes = movedNote(movedTo, this.source.location);
    const others = first && (await isSame(fetched, first)) && (await this.#confirm(rest));
    if (first && others) return { traces: [{ ...first, validators }, ...others], notes, isPrivate };
    const retrieval = await this.#interpret(url, body ? { ...fetched, body } : await this.#read(url));
    return { isPrivate, ...retrieval, notes: [...notes, ...retrieval.notes] };
  }

  /** The records with their present validators, or undefined if any file has changed. */
  async #confirm(traces: readonly FeedFileRecord[]): Promise<FeedFileRecord[] | undefined> {
    const confirmed: FeedFileRecord[] = [];
    for (const trace of traces) {
      const fetched = await this.#fetch(trace.url, trace.validators).catch(() => undefined);
      if (!fetched || !(await isSame(fetched, trace))) return undefined;
      confirmed.push({ ...trace, validators: fetched.validators });
    }
    return confirmed;
  }

  async #interpret(url: string, fetched: FetchedBody): Promise<Retrieval<T>> {
    const kind = sniff(fetched.body);
    if (kind === 'opml') {
      const list = await workers.run('readList', this.#download(fetched), this.#limits(fetched));
      return { traces: [await fileRecordOf(url, fetched)], ...list, notes: [] };
    }
    if (kind !== 'html' || url !== this.source.location) return this.#readPages(url, fetched);

    const found = await workers.run('findFeed', this.#download(fetched), this.#limits(fetched));
    if (!found) {
      const { isGate } = await import('../../formats/html/gate.js');
      throw new FormatError(msg(isGate(fetched.body, fetched.url, url) ? 'gate' : 'no-feed-link'));
    }
    return this.#readPages(found, await this.#read(found), isLocal(url) ? undefined : url);
  }

  /** A feed is one file, but a Dinolog leads to further pages. Each of those is read once. */
  async #readPages(url: string, fetched: FetchedBody, site?: string): Promise<Retrieval<T>> {
    const files: [Download, ...Download[]] = [this.#download(fetched)];
    const traces = [await fileRecordOf(url, fetched)];
    const notes: Text[] = [];
    const linksOf = (page: FetchedBody) =>
      workers.run('findPages', { file: this.#download(page), limit: 2 * MAX_PAGES }, this.#limits(page));
    const pages = new Set(sniff(fetched.body) === 'dinolog' ? await linksOf(fetched) : []);
    let [count, size] = [1, fetched.body.length];

    for (const page of pages) {
      if (page === url || page === fetched.url) continue;
      if (++count > MAX_PAGES) {
        notes.push(msg('many-pages', { limit: MAX_PAGES }));
        break;
      }
      try {
        const more = await this.#read(page, MAX_FEED_SIZE - size);
        for (const link of await linksOf(more)) pages.add(link);
        size += more.body.length;
        files.push(this.#download(more));
        traces.push(await fileRecordOf(page, more));
      } catch (error) {
        if (!(error instanceof HinadError)) throw error;
        notes.push(msg('page-failed', { url: publicLabel(page), reason: error.text }));
        // This digest matches nothing, so the page is tried again at the next check.
        traces.push({ url: page, digest: '' });
      }
    }
    return {
      traces,
      notes,
      feed: await this.parse({ files, site }, size),
      server: fetched.headers.server?.toString(),
      hints: { hub: linkInHeader(fetched, 'hub'), self: linkInHeader(fetched, 'self') },
      isPrivate: fetched.isPrivate,
    };
  }

  #download(fetched: FetchedBody): Download {
    return downloadOf(fetched, this.source.charset);
  }

  #limits({ body }: FetchedBody) {
    return { size: body.length, signal: this.context.signal };
  }

  #fetch(url: string, validators: Validators | undefined): Promise<Fetched> {
    return this.context.fetcher.fetch(this.source, { ...this.#options, url, validators });
  }

  #read(url: string, maxSize = MAX_FEED_SIZE): Promise<FetchedBody> {
    return this.context.fetcher.read(this.source, { ...this.#options, url, maxSize });
  }
}

const isSame = async ({ body }: Fetched, { digest }: FeedFileRecord) =>
  body === undefined || (await digestOfLarge(body)) === digest;

const fileRecordOf = async (url: string, { validators, body }: FetchedBody): Promise<FeedFileRecord> => ({
  url,
  validators,
  digest: await digestOfLarge(body),
});

/** The first URL with the given `rel` in a response's `Link` header. */
function linkInHeader({ headers, url }: Fetched, relation: string): string | undefined {
  for (const [, target, parameters = ''] of String(headers.link ?? '').matchAll(/<([^<>]*)>([^<]*)/g)) {
    const [, quoted, bare] = /;\s*rel\s*=\s*(?:"([^"]*)"|([^\s;,]+))/i.exec(parameters) ?? [];
    if ((quoted ?? bare)?.toLowerCase().split(/\s+/).includes(relation)) return resolveUrl(target, url);
  }
  return undefined;
}
