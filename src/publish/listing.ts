import { toRfc3339OrNull } from '../formats/date/format.js';
import { buildBlock } from '../formats/hina-di/build.js';
import { captionOf, textToValue } from '../formats/hina-di/display.js';
import { lazy } from '../formats/lazy.js';
import { forEachPaced } from '../formats/pace.js';
import { newestFirst } from '../relay/choose.js';
import type { Candidate } from '../relay/merger.js';
import { pageKey, pageKeyOf } from '../relay/page-key.js';
import type { Edition, Followed } from './edition.js';

/** One page of the antenna, as templates and `/api/pages` get it. Times are RFC 3339. */
export interface ListedPage {
  url: string;
  title: string | null;
  author: string | null;
  keywords: string[];
  modified: string | null;
  detected: string | null;
  expires: string | null;
  origin: string | null;
  agent: string | null;
  /** The relays between the origin and us: 0 for our own check. */
  hops: number;
  /** The source that brought it. */
  source: string;
  own: boolean;
  followed: boolean;
  /** `failing`: our check of it fails. `lapsed`: it is in no antenna file, for want of a live block. */
  state: 'ok' | 'failing' | 'lapsed';
}

export interface Filter {
  /** Words that the title, author, keywords or URL must all hold. */
  q?: string;
  keyword?: string;
  /** The name of a source, or an origin. */
  source?: string;
}

type Row = Candidate & { isLapsed?: boolean };

/** So that ＡＢＣ finds abc, and ｶﾅ finds カナ. */
const fold = (text: string) => text.normalize('NFKC').toLowerCase();

/** The antenna as a list for people. Only the rows on show are decoded, until someone searches. */
export class Listing {
  readonly #followed = new Map<string | undefined, Followed>();
  readonly #rows: readonly Row[];

  /** `files` is what the antenna files hold; the others add followed pages that have no live block. */
  constructor(edition: Edition, scope: 'files' | 'all' | 'followed') {
    for (const followed of edition.followed) {
      const { source, block } = followed;
      const key = source.kind === 'page' ? pageKey(source.url) : block && pageKeyOf(block);
      if (key !== undefined && !this.#followed.has(key)) this.#followed.set(key, followed);
    }
    const rows =
      scope === 'files' ? [] : Array.from(this.#followed, ([key, item]) => edition.winnerFor(key) ?? lapsedRow(item));
    const lapsed = rows.filter((row) => 'isLapsed' in row);
    if (scope === 'followed') this.#rows = rows.sort(newestFirst);
    else this.#rows = lapsed.length > 0 ? edition.winners.concat(lapsed).sort(newestFirst) : edition.winners;
  }

  get size(): number {
    return this.#rows.length;
  }

  async select(filter: Filter, page: number, pageSize: number): Promise<{ total: number; pages: ListedPage[] }> {
    const rows = await this.#matching(filter);
    return {
      total: rows.length,
      pages: rows.slice((page - 1) * pageSize, page * pageSize).map((row) => this.#describe(row)),
    };
  }

  async #matching({ q = '', keyword, source }: Filter): Promise<readonly Row[]> {
    const needles = fold(q).split(/\s+/).filter(Boolean).slice(0, 8);
    if (keyword) needles.push(`\t${fold(keyword)}\t`);
    if (needles.length === 0 && !source) return this.#rows;

    const texts = needles.length > 0 ? await this.#searchTexts() : [];
    const matching: Row[] = [];
    await forEachPaced(this.#rows.entries(), ([index, row]) => {
      if (source && row.sender.name !== source && row.block.origin?.url !== source) return;
      if (needles.every((needle) => texts[index]?.includes(needle))) matching.push(row);
    });
    return matching;
  }

  readonly #searchTexts = lazy(async () => {
    const texts: string[] = [];
    await forEachPaced(this.#rows, (row) => {
      const { title = '', author = '', keywords } = this.#captionOf(row);
      texts.push(fold(`${title}\n${author}\n${row.block.url}\n\t${keywords.join('\t')}\t`));
    });
    return texts;
  });

  /** The operator's own words for a page go before a peer's. */
  #captionOf({ block }: Row) {
    const caption = captionOf(block);
    const source = this.#followed.get(block.pageKey)?.source;
    const page = source?.kind === 'page' ? source : undefined;
    return {
      title: source?.title ?? caption.title,
      author: page?.author ?? caption.author,
      keywords: page?.keywords.length ? page.keywords : caption.keywords,
    };
  }

  #describe(row: Row): ListedPage {
    const { block, own, sender, isLapsed } = row;
    const { title, author, keywords } = this.#captionOf(row);
    const followed = this.#followed.get(block.pageKey);
    return {
      url: block.url ?? '',
      title: title || null,
      author: author || null,
      keywords,
      modified: toRfc3339OrNull(block.modified),
      detected: toRfc3339OrNull(block.detected),
      expires: toRfc3339OrNull(block.expires),
      origin: block.origin?.url ?? null,
      agent: block.origin?.agent ?? null,
      hops: own ? 0 : block.hops + 1,
      source: sender.name,
      own,
      followed: followed !== undefined,
      state: isLapsed ? 'lapsed' : own && followed?.isFailing ? 'failing' : 'ok',
    };
  }
}

function lapsedRow({ source, block: lastGood }: Followed): Row {
  const block =
    lastGood ??
    buildBlock({ URL: source.kind === 'page' ? source.url : source.label, Title: textToValue(source.title ?? '') });
  pageKeyOf(block);
  return { block, sender: source, own: true, isLapsed: true };
}

export function filterOf(query: URLSearchParams): Filter {
  const value = (name: string) => query.get(name)?.trim().slice(0, 500) || undefined;
  return { q: value('q'), keyword: value('keyword'), source: value('source') };
}

/** A whole number from a query, forced into a range. */
export function numberOf(query: URLSearchParams, name: string, usual: number, max: number): number {
  return Math.min(Math.max(Math.floor(Number(query.get(name))) || usual, 1), max);
}
