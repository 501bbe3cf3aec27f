import { groupBy } from '../base/group.js';
import { lazy, memoize } from '../base/lazy.js';
import { forEachPaced } from '../base/pace.js';
import { fold } from '../base/text.js';
import { buildBlock } from '../formats/antenna/hina-di/build.js';
import { captionOf, excerptIn, summaryOf, textToValue } from '../formats/antenna/hina-di/display.js';
import { toRfc1123, toRfc3339OrNull } from '../formats/date/format.js';
import type { Settings } from '../model/settings.js';
import { givenDate } from '../model/source.js';
import type { Candidate } from '../relay/choose.js';
import { pageKeyOf } from '../relay/page-key.js';
import { Winners } from '../relay/winners.js';
import type { Edition, Followed } from './edition.js';
import { assignedFolders, ownFoldersOf } from './folder-table.js';

export type ListedPage = ReturnType<typeof listedPage>;

export interface Filter {
  /** Words that must all occur in the title, author, keywords, excerpt or URL. */
  q?: string;
  keyword?: string;
  /** The name of a source, or an origin. */
  source?: string;
}

/** `files` is what the antenna files hold, `followed` is the pages that we follow, and `all` is both. */
export type Scope = 'files' | 'all' | 'followed';

export type Row = Candidate & { isLapsed?: boolean };

/** Caches the search text of each chunk of rows. The cache is per settings, since they may override a caption. */
const searchTextCache = memoize((_: Settings) => new WeakMap<readonly Row[], string[]>(), new WeakMap());

/** The rows of a list, for paging and searching. Only the rows on show are decoded, unless someone searches. */
export class Listing {
  readonly size: number;
  readonly rows: () => Promise<Winners>;
  /** By page key. A page may be followed twice, as itself and by its feed. */
  readonly #followed: Map<string | undefined, Followed[]>;

  constructor(
    private readonly edition: Edition,
    scope: Scope,
    { winners, followed }: Pick<Edition, 'winners' | 'followed'> = edition,
  ) {
    this.#followed = new Map(groupBy(followed, ({ key }) => key));
    this.#followed.delete(undefined);
    const base = scope === 'followed' ? new Winners() : winners;
    const [extraRows, replaced] = [[] as (() => Row)[], new Set<Row>()];
    for (const [key, items] of scope === 'files' ? [] : this.#followed) {
      // Only the admin pages list private sources. Their checks are not in the merge, so their rows are added here.
      const [winner, privateItem] = [edition.winnerFor(key), items.find(({ source }) => source.private)];
      if (winner && privateItem) replaced.add(winner);
      if (privateItem?.block || !winner) extraRows.push(() => ownRow(privateItem ?? (items[0] as Followed)));
      else if (privateItem || scope === 'followed') extraRows.push(() => winner);
    }
    this.size = base.length + extraRows.length;
    this.rows = lazy(() =>
      base.with(
        extraRows.map((row) => row()),
        replaced,
      ),
    );
  }

  /** The sources through which the operator follows a row's page, if any. */
  followersOf({ block }: Row): readonly Followed[] | undefined {
    return this.#followed.get(block.pageKey);
  }

  /** The folders that a row is directly in, without their parents. */
  foldersOf(row: Row): readonly string[] {
    const followers = this.followersOf(row);
    return ownFoldersOf(row, followers && assignedFolders(followers));
  }

  describe(row: Row): ListedPage {
    return listedPage(row, this.followersOf(row)?.[0], this.foldersOf(row)[0], this.edition.settings);
  }

  async select(filter: Filter, page: number, pageSize: number): Promise<{ total: number; rows: Row[] }> {
    const rows = await this.#matching(filter);
    return { total: rows.length, rows: rows.slice((page - 1) * pageSize, page * pageSize) };
  }

  async #matching({ q = '', keyword, source }: Filter): Promise<Winners | Row[]> {
    const terms = fold(q).split(/\s+/).filter(Boolean).slice(0, 8);
    if (keyword) terms.push(`\t${fold(keyword)}\t`);
    const rows = await this.rows();
    if (terms.length === 0 && !source) return rows;

    const matching: Row[] = [];
    const search = (chunk: readonly Row[]) => {
      const texts = terms.length > 0 ? this.#searchTexts(chunk) : [];
      for (const [index, row] of chunk.entries()) {
        if (source && row.sender.name !== source && row.block.origin?.url !== source) continue;
        if (terms.every((term) => texts[index]?.includes(term))) matching.push(row);
      }
    };
    await forEachPaced(rows.chunks, search, 1);
    return matching;
  }

  #searchTexts(chunk: readonly Row[]): string[] {
    const cache = searchTextCache(this.edition.settings);
    const texts =
      cache.get(chunk) ??
      chunk.map((row) => {
        const { title = '', author = '', keywords } = shownCaption(row, this.followersOf(row)?.[0]);
        const { excerpt = '' } = summaryOf(row.block);
        return fold(`${title}\n${author}\n${excerpt}\n${row.block.url}\n\t${keywords.join('\t')}\t`);
      });
    cache.set(chunk, texts);
    return texts;
  }
}

/** The operator's caption for a page overrides the block's. */
function shownCaption({ block }: Row, followed: Followed | undefined) {
  const caption = captionOf(block);
  const page = followed?.source.kind === 'page' ? followed.source : undefined;
  return {
    title: followed?.source.title ?? caption.title,
    author: page?.author ?? caption.author,
    keywords: page?.keywords.length ? page.keywords : caption.keywords,
  };
}

/** One page of the antenna, as templates and `/api/pages` get it. Times are RFC 3339. */
function listedPage(row: Row, followed: Followed | undefined, folder: string | undefined, { node }: Settings) {
  const { block, own, sender, isLapsed } = row;
  const { title, author, keywords } = shownCaption(row, followed);
  return {
    url: block.url ?? '',
    title: title || null,
    author: author || null,
    keywords,
    folder: folder ?? null,
    /** What changed at `modified`, as plain text. */
    excerpt: excerptIn(summaryOf(block), node.language) ?? null,
    modified: toRfc3339OrNull(block.modified),
    detected: toRfc3339OrNull(block.detected),
    expires: toRfc3339OrNull(block.expires),
    origin: block.origin?.url ?? null,
    agent: block.origin?.agent ?? null,
    /** The relays between the origin and us: 0 for our own check. */
    hops: own ? 0 : block.hops + 1,
    /** The source that brought it. */
    source: sender.name,
    own,
    followed: followed !== undefined,
    /** `failing`: our check of it fails. `lapsed`: it has no live block, so it is in no antenna file. */
    state: isLapsed ? 'lapsed' : own && followed?.state === 'failing' ? 'failing' : 'ok',
    /** The state of its source, as the status has it, if we follow it. */
    check: followed?.state ?? null,
  } as const;
}

/** The row of a followed page that is not in the merge. Before its first good check, the settings fill it. */
function ownRow({ source, block: lastGood }: Followed): Row {
  const date = givenDate(source);
  const block =
    lastGood ??
    buildBlock({
      URL: source.kind === 'page' ? source.url : source.link,
      Title: textToValue(source.title ?? ''),
      'Last-Modified': date && toRfc1123(date),
    });
  // This sets `block.pageKey`, by which the row finds its followers.
  pageKeyOf(block);
  return { block, sender: source, own: true, isLapsed: !(source.private && lastGood) };
}

export function filterOf(query: URLSearchParams): Filter {
  const value = (name: string) => query.get(name)?.trim().slice(0, 500) || undefined;
  return { q: value('q'), keyword: value('keyword'), source: value('source') };
}

/** The search in a query. It is undefined if the query has none of these keys, and so asks for the published page. */
export function searchIn(query: URLSearchParams): { filter: Filter; page: number } | undefined {
  const isSearch = ['q', 'keyword', 'source', 'page'].some((key) => query.has(key));
  return isSearch ? { filter: filterOf(query), page: numberOf(query, 'page', 1, 1e9) } : undefined;
}

/** Reads a whole number from a query, and clamps it between 1 and `max`. */
export function numberOf(query: URLSearchParams, name: string, fallback: number, max: number): number {
  return Math.min(Math.max(Math.floor(Number(query.get(name))) || fallback, 1), max);
}
