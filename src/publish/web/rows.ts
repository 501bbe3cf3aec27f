// The rows of all lists as JSON. From these, the antenna page's script counts what is new, and searches a static copy.
import { forEachPaced } from '../../base/pace.js';
import type { Settings } from '../../model/settings.js';
import { newestFirst } from '../../relay/choose.js';
import type { Edition } from '../edition.js';
import { Listing, type Row } from '../listing.js';
import type { List, Lists } from '../lists.js';
import { rowView, type Venue } from './views/antenna.js';
import { wordsOf } from './views/common.js';

/** Every view of the page loads the recent rows, so there are at most so many of a list, and the folders share a sum. */
const [OF_LIST, OF_ALL_FOLDERS, FEWEST] = [1000, 4000, 50];

/** The JSON of each chunk that holds only peers' rows, which is the same for as long as the settings are. */
const written = new WeakMap<Settings, WeakMap<readonly Row[], Buffer>>();

export class RowFiles {
  constructor(
    private readonly edition: Edition,
    private readonly lists: Lists,
    private readonly venue: Pick<Venue, 'extrasOf'> = {},
  ) {}

  /** Whether the recent rows are not all of them. */
  get hasMore(): boolean {
    return this.lists.all().some((list) => list.listing().size > this.#share(list));
  }

  /** The newest rows of each list. A row that is no newer than `horizon` may be missing. */
  async recent(): Promise<Buffer[]> {
    const [rows, ends] = [new Map<string | undefined, Row>(), [] as Row[]];
    for (const list of this.lists.all()) {
      const { total, rows: newest } = await list.listing().select({}, 1, this.#share(list));
      for (const row of newest) rows.set(row.block.pageKey, row);
      if (total > newest.length) ends.push(...newest.slice(-1));
    }
    const [listing, texts, [end]] = [this.#everything(), [] as string[], ends.sort(newestFirst)];
    await forEachPaced([...rows.values()].sort(newestFirst), (row) => texts.push(this.#json(row, listing)));
    const horizon = JSON.stringify((end && listing.describe(end).modified) ?? '');
    return [Buffer.from(`{"hasMore":${this.hasMore},"horizon":${horizon},"rows":[\n${texts.join(',\n')}\n]}\n`)];
  }

  async all(): Promise<Buffer[]> {
    const [{ settings }, listing, pieces] = [this.edition, this.#everything(), [] as Buffer[]];
    const known = written.get(settings) ?? new WeakMap();
    written.set(settings, known);
    const isShown = (row: Row) =>
      this.lists.whole.scope === 'all' || listing.followersOf(row) || listing.foldersOf(row).length > 0;
    const write = (chunk: readonly Row[]) => {
      const isSettled = !chunk.some((row) => listing.followersOf(row));
      const text = () => chunk.flatMap((row) => (isShown(row) ? `,\n${this.#json(row, listing)}` : [])).join('');
      const piece: Buffer = (isSettled && known.get(chunk)) || Buffer.from(text());
      if (isSettled) known.set(chunk, piece);
      // The first row has no comma before it.
      if (piece.length > 0) pieces.push(pieces.length > 0 ? piece : piece.subarray(1));
    };
    await forEachPaced((await listing.rows()).chunks, write, 1);
    return [Buffer.from('{"rows":['), ...pieces, Buffer.from('\n]}\n')];
  }

  #share({ folder }: List): number {
    const share = Math.floor(OF_ALL_FOLDERS / this.edition.folders.length);
    return folder === undefined ? OF_LIST : Math.min(Math.max(share, FEWEST), OF_LIST);
  }

  /** Under `antenna.show: followed`, a peer's folder has rows that the whole list lacks. */
  #everything(): Listing {
    const { edition, lists } = this;
    return lists.whole.scope === 'all' ? lists.whole.listing() : new Listing(edition, 'all');
  }

  /** Only what is shown or searched, so that the renewal of a block changes no file. */
  #json(row: Row, listing: Listing): string {
    const {
      detected: _d,
      expires: _e,
      agent: _a,
      hops: _h,
      state: _s,
      check: _c,
      folder: _f,
      link: _l,
      ...view
    } = rowView(row, listing, this.venue);
    const markText = view.mark && wordsOf(this.edition.settings.node).states[view.mark];
    const fields = Object.entries({ ...view, markText, folders: listing.foldersOf(row) });
    return JSON.stringify(Object.fromEntries(fields.filter(([, value]) => (Array.isArray(value) ? value[0] : value))));
  }
}
