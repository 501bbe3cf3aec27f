import { forEachPaced } from '../base/pace.js';
import { truncate } from '../base/text.js';
import type { Block, Origin } from '../formats/antenna/hina-di/block.js';
import { captionOf, valueToText } from '../formats/antenna/hina-di/display.js';
import { blockFault, CLOCK_SLACK } from './judge.js';
import { urlKey } from './page-key.js';

const MAX_SAMPLES = 5;

/** What an origin would bring to the antenna. */
export interface Offer {
  pages: number;
  /** How many of those pages we follow. */
  followed: number;
  newest?: number;
  /** The titles of its newest pages. */
  samples: string[];
}

/** A page's title, or else its address, for a list. */
export const headlineOf = (block: Block): string =>
  truncate(captionOf(block).title || valueToText(block.url ?? ''), 100);

/** Returns one offer for each of `origins`, in the same order. `followed` holds the page keys of our own pages. */
export async function offersOf(
  origins: readonly string[],
  files: readonly Iterable<Block>[],
  followed: ReadonlySet<string | undefined>,
  now: number,
): Promise<Offer[]> {
  // A date in the future counts as no date.
  const dateOf = ({ modified = 0 }: Block) => (modified <= now + CLOCK_SLACK ? modified : 0);
  type Pages = Map<string | undefined, Block>;
  const byKey = new Map(origins.map((url): [string, Pages] => [urlKey(url), new Map()]));
  const byOrigin = new WeakMap<Origin, Pages | undefined>();
  for (const blocks of files) {
    await forEachPaced(blocks, (block) => {
      if (blockFault(block) || !block.origin) return;
      if (!byOrigin.has(block.origin)) byOrigin.set(block.origin, byKey.get(urlKey(block.origin.url)));
      const pages = byOrigin.get(block.origin);
      const other = pages?.get(block.pageKey);
      if (!other || dateOf(block) > dateOf(other)) pages?.set(block.pageKey, block);
    });
  }
  return origins.map((url) => {
    const pages = [...(byKey.get(urlKey(url))?.values() ?? [])].sort((a, b) => dateOf(b) - dateOf(a));
    return {
      pages: pages.length,
      followed: pages.filter(({ pageKey }) => followed.has(pageKey)).length,
      newest: (pages[0] && dateOf(pages[0])) || undefined,
      samples: pages.slice(0, MAX_SAMPLES).map(headlineOf),
    };
  });
}
