import { fileURLToPath } from 'node:url';
import { digestOf } from '../../formats/digest.js';
import { FormatError, HinadError } from '../../formats/errors.js';
import type { RawFeed } from '../../formats/feed/raw.js';
import { type FeedFile, MAX_FEED_SIZE, readFeed } from '../../formats/feed/read.js';
import { announcedFeed } from '../../formats/html/discover.js';
import { decodeMarkup, parseHtml } from '../../formats/html/parse.js';
import { isLocal, isTwitter, publicLabel, resolveUrl, TWITTER_IS_CLOSED } from '../../formats/location.js';
import { readOpml } from '../../formats/opml.js';
import type { Subscription } from '../../formats/records/feed.js';
import type { Access } from '../../formats/records/source.js';
import { sniff } from '../../formats/sniff.js';
import { FetchError, type Fetched, type Validators } from '../fetch/types.js';
import { type CheckContext, movedNote } from '../reader.js';
import { isFolder, readLektorDir } from './lektor.js';

const MAX_PAGES = 20;
const ACCEPT = 'application/atom+xml, application/rss+xml, application/feed+json, application/xml;q=0.9, */*;q=0.8';

/** One file that a feed was read from. The first is the feed itself; a Dinolog may have more. */
export interface Trace {
  url: string;
  validators?: Validators;
  digest: string;
}

export interface Retrieval {
  traces: Trace[];
  /** Neither is there when nothing has changed. */
  feed?: RawFeed;
  subscriptions?: Subscription[];
  server?: string;
  notes: string[];
}

type Body = Fetched & { body: Buffer };

/** Gets a source's feed, wherever its address leads: to the feed, to a site that announces one, or to a folder. */
export class Retriever {
  constructor(
    private readonly source: Access & { charset?: string },
    private readonly context: Pick<CheckContext, 'fetcher' | 'signal'>,
  ) {}

  async retrieve(known: readonly Trace[]): Promise<Retrieval> {
    const { location } = this.source;
    if (isTwitter(location)) throw new FetchError(TWITTER_IS_CLOSED);
    if (await isFolder(location)) {
      const feed = await readLektorDir(fileURLToPath(location));
      const digest = digestOf(JSON.stringify(feed));
      return { traces: [{ url: location, digest }], feed: digest === known[0]?.digest ? undefined : feed, notes: [] };
    }
    try {
      return await this.#revisit(known);
    } catch (error) {
      // A feed that we found by ourselves may have moved, and the site will know where.
      const isGone =
        error instanceof FormatError || (error instanceof FetchError && [404, 410].includes(error.status ?? 0));
      if (!isGone || (known[0]?.url ?? location) === location) throw error;
      return this.#revisit([]);
    }
  }

  async #revisit([first, ...rest]: readonly Trace[]): Promise<Retrieval> {
    const url = first?.url ?? this.source.location;
    const fetched = await this.#fetch(url, first?.validators);
    const notes = movedNote(fetched.movedTo);
    if (first && isSame(fetched, first) && (await this.#areSame(rest))) {
      return { traces: [{ ...first, validators: fetched.validators }, ...rest], notes };
    }
    const retrieval = await this.#interpret(
      url,
      fetched.body ? { ...fetched, body: fetched.body } : await this.#read(url),
    );
    return { ...retrieval, notes: [...notes, ...retrieval.notes] };
  }

  async #areSame(traces: readonly Trace[]): Promise<boolean> {
    for (const trace of traces) {
      const fetched = await this.#fetch(trace.url, trace.validators).catch(() => undefined);
      if (!fetched || !isSame(fetched, trace)) return false;
    }
    return true;
  }

  async #interpret(url: string, fetched: Body): Promise<Retrieval> {
    const { body, headers } = fetched;
    const kind = sniff(body);
    if (kind === 'opml') {
      const { subscriptions } = readOpml(body, headers['content-type']);
      const absolute = subscriptions.map((item) => ({ ...item, url: resolveUrl(item.url, fetched.url) ?? item.url }));
      return { traces: [traceOf(url, fetched)], subscriptions: absolute, notes: [] };
    }
    if (kind !== 'html' || url !== this.source.location) return this.#readPages(url, fetched);

    const found = announcedFeed(await parseHtml(decodeMarkup(body, headers['content-type']).text), fetched.url);
    if (!found) throw new FormatError('it is an HTML page that announces no feed');
    const retrieval = await this.#readPages(found, await this.#read(found));
    if (retrieval.feed && !isLocal(url)) retrieval.feed.link ??= url;
    return retrieval;
  }

  /** A feed is one file. A Dinolog goes on through its other pages, each read once. */
  async #readPages(url: string, fetched: Body): Promise<Retrieval> {
    const first = this.#parse(fetched);
    const { feed } = first;
    const retrieval = {
      traces: [traceOf(url, fetched)],
      feed,
      server: fetched.headers.server?.toString(),
      notes: [] as string[],
    };
    const linksOf = ({ origin, pages = [] }: FeedFile) =>
      [...(origin ? [origin] : []), ...pages].map((page) => page.replace(/#.*/, ''));
    const pages = new Set(linksOf(first));
    let [count, sizeLeft] = [1, MAX_FEED_SIZE - fetched.body.length];

    for (const page of pages) {
      if (page === url || page === fetched.url) continue;
      if (++count > MAX_PAGES) {
        retrieval.notes.push(`it has more than the limit of ${MAX_PAGES} pages`);
        break;
      }
      try {
        const more = await this.#read(page, sizeLeft);
        const file = this.#parse(more);
        sizeLeft -= more.body.length;
        retrieval.traces.push(traceOf(page, more));
        Object.assign(feed, { title: feed.title || file.feed.title, author: feed.author ?? file.feed.author });
        feed.entries = feed.entries.concat(file.feed.entries);
        for (const link of linksOf(file)) pages.add(link);
      } catch (error) {
        if (!(error instanceof HinadError)) throw error;
        retrieval.notes.push(`its page ${publicLabel(page)} failed: ${error.message}`);
        // A trace that matches nothing, so that the page is tried again.
        retrieval.traces.push({ url: page, digest: '' });
      }
    }
    return retrieval;
  }

  #parse({ body, url, headers }: Body): FeedFile {
    return readFeed(body, { url, contentType: headers['content-type'], charset: this.source.charset });
  }

  #fetch(url: string, validators: Validators | undefined): Promise<Fetched> {
    const { fetcher, signal } = this.context;
    return fetcher.fetch(this.source, { url, validators, signal, accept: ACCEPT, maxSize: MAX_FEED_SIZE });
  }

  #read(url: string, maxSize = MAX_FEED_SIZE): Promise<Body> {
    const { fetcher, signal } = this.context;
    return fetcher.read(this.source, { url, signal, accept: ACCEPT, maxSize });
  }
}

const isSame = ({ body }: Fetched, { digest }: Trace) => body === undefined || digestOf(body) === digest;

const traceOf = (url: string, { validators, body }: Body): Trace => ({ url, validators, digest: digestOf(body) });
