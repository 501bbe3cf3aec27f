import { Fetcher } from '../fetch/fetcher.js';
import { toRfc3339 } from '../formats/date/format.js';
import { difference } from '../formats/difference.js';
import type { Line } from '../formats/html/text-collector.js';
import type { Text } from '../i18n/message.js';
import type { Settings } from '../model/settings.js';
import type { PageSource } from '../model/source.js';
import type { PageMetadata } from '../sources/page/metadata.js';
import type { PageText } from '../sources/page/news.js';
import { startingRecord } from '../sources/page/reader.js';
import { unpackText } from '../sources/page/stored-text.js';
import { visit } from '../sources/page/visit.js';
import type { Store } from '../store/store.js';

export interface PageChange {
  time: number;
  before: string[];
  after: string[];
}

/** The text that counted at the page's last check. */
export function textOf(store: Store, { id }: PageSource): PageText | undefined {
  const gzipped = store.texts.newest(id);
  return gzipped && unpackText(gzipped);
}

/** The stored changes of a page, newest first. Images and links are lines of their own where no text differs. */
export function changesOf(store: Store, { id }: PageSource): PageChange[] {
  const texts = store.texts.all(id).map(({ gzipped, ...rest }) => ({ ...rest, text: unpackText(gzipped) }));
  return texts.flatMap(({ time, isNews, text }, index) => {
    const older = texts[index + 1]?.text;
    // The oldest that is kept has nothing to compare with, unless it is the page's first appearance.
    if (!isNews || !text || (!older && texts.length > 1)) return [];
    const key = text.lines.join('\n') === older?.lines.join('\n') ? 'links' : 'lines';
    return [{ time, before: older?.[key] ?? [], after: text[key] }];
  });
}

/** A change as `hinad diff --json` and the API give it. */
export function changeRecord({ time, before, after }: PageChange) {
  const lines = difference(before, after, 0);
  const marked = (sign: string) =>
    lines.flatMap((line) => (line?.sign === sign ? line.pieces.map(({ text }) => text).join('') : []));
  return { time: toRfc3339(time), added: marked('+'), removed: marked('-') };
}

/** Fetches a page, and gives its lines with why each is left out. Nothing is stored. */
export async function previewPage(
  source: PageSource,
  { network, node }: Settings,
  store?: Store,
): Promise<{ lines: Line[]; notes: Text[] }> {
  const metadata = ((await store?.load(source.id))?.stored?.metadata ?? {}) as PageMetadata;
  const start = startingRecord(source, metadata);
  const fetcher = new Fetcher(network, node.url);
  const occasion = { fetcher, interval: 0, wasMissing: false, lastText: () => undefined, explain: true };
  const { record, lines = [] } = await visit(source, { ...start, parts: [] }, occasion);
  return { lines: lines.filter(({ text }) => text), notes: record.notes };
}
