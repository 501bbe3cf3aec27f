// The rows of all lists as JSON. The antenna page's script uses them to count new rows and to search a static copy.

import { memoize } from '../../base/lazy.js';
import { forEachPaced } from '../../base/pace.js';
import type { Settings } from '../../model/settings.js';
import { newestFirst } from '../../relay/choose.js';
import type { Edition } from '../edition.js';
import { Listing, type Row } from '../listing.js';
import type { List, Lists } from '../lists.js';
import { type PageLinks, rowView } from './views/antenna.js';
import { wordsOf } from './views/common.js';

/** Every page view loads the recent rows, so they are limited for each list, and for all folders together. */
const [MAX_PER_LIST, MAX_FOR_ALL_FOLDERS, MIN_PER_FOLDER] = [1000, 4000, 50];

/** The fields of a row that the script does not need. Without them, renewing a block changes no file. */
const OMITTED = new Set(['detected', 'expires', 'agent', 'hops', 'state', 'check', 'folder', 'link']);

/** Caches the JSON of each chunk that has no followed row. That JSON stays the same while the settings do. */
const jsonCache = memoize((_: Settings) => new WeakMap<readonly Row[], Buffer>(), new WeakMap());

export class RowFiles {
  constructor(
    private readonly edition: Edition,
    private readonly lists: Lists,
    private readonly links: Pick<PageLinks, 'extrasOf'> = {},
  ) {}

  /** Whether some rows are missing from the recent rows. */
  get hasMore(): boolean {
    return this.lists.all().some((list) => list.listing().size > this.#recentLimit(list));
  }

  /** The newest rows of each list. A row that is no newer than `horizon` may be missing. */
  async recent(): Promise<Buffer[]> {
    const [rows, ends] = [new Map<string | undefined, Row>(), [] as Row[]];
    for (const list of this.lists.all()) {
      const { total, rows: newest } = await list.listing().select({}, 1, this.#recentLimit(list));
      for (const row of newest) rows.set(row.block.pageKey, row);
      if (total > newest.length) ends.push(...newest.slice(-1));
    }
    const [listing, texts, [end]] = [this.#everything(), [] as string[], ends.sort(newestFirst)];
    await forEachPaced([...rows.values()].sort(newestFirst), (row) => texts.push(this.#json(row, listing)));
    const horizon = JSON.stringify((end && listing.describe(end).modified) ?? '');
    return [Buffer.from(`{"hasMore":${this.hasMore},"horizon":${horizon},"rows":[\n${texts.join(',\n')}\n]}\n`)];
  }

  async all(): Promise<Buffer[]> {
    const [cache, listing, pieces] = [jsonCache(this.edition.settings), this.#everything(), [] as Buffer[]];
    const isShown = (row: Row) =>
      this.lists.whole.scope === 'all' || listing.followersOf(row) || listing.foldersOf(row).length > 0;
    const write = (chunk: readonly Row[]) => {
      const isCacheable = !chunk.some((row) => listing.followersOf(row));
      const text = () => chunk.flatMap((row) => (isShown(row) ? `,\n${this.#json(row, listing)}` : [])).join('');
      const piece = (isCacheable && cache.get(chunk)) || Buffer.from(text());
      if (isCacheable) cache.set(chunk, piece);
      // The first row has no comma before it.
      if (piece.length > 0) pieces.push(pieces.length > 0 ? piece : piece.subarray(1));
    };
    await forEachPaced((await listing.rows()).chunks, write, 1);
    return [Buffer.from('{"rows":['), ...pieces, Buffer.from('\n]}\n')];
  }

  #recentLimit({ folder }: List): number {
    const share = Math.floor(MAX_FOR_ALL_FOLDERS / this.edition.folders.length);
    return folder === undefined ? MAX_PER_LIST : Math.min(Math.max(share, MIN_PER_FOLDER), MAX_PER_LIST);
  }

  /** Under `antenna.show: followed`, a peer's folder has rows that the whole list lacks. */
  #everything(): Listing {
    const { edition, lists } = this;
    return lists.whole.scope === 'all' ? lists.whole.listing() : new Listing(edition, 'all');
  }

  #json(row: Row, listing: Listing): string {
    const view = rowView(row, listing, this.links);
    const markText = view.mark && wordsOf(this.edition.settings.node).states[view.mark];
    const fields = Object.entries({ ...view, markText, folders: listing.foldersOf(row) }).filter(
      ([name, value]) => !OMITTED.has(name) && (Array.isArray(value) ? value[0] : value),
    );
    return JSON.stringify(Object.fromEntries(fields));
  }
}
