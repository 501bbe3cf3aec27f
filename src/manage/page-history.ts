import { Fetcher } from '../fetch/fetcher.js';
import { toRfc3339 } from '../formats/date/format.js';
import type { Line } from '../formats/html/text-collector.js';
import type { Text } from '../i18n/message.js';
import type { Settings } from '../model/settings.js';
import type { PageSource } from '../model/source.js';
import { addedAndRemoved, changesIn, type PageChange } from '../sources/page/changes.js';
import type { PageMetadata } from '../sources/page/metadata.js';
import { isIgnored, isPicture, type KnownLine } from '../sources/page/news/lines.js';
import { withFreshMark } from '../sources/page/news/marks.js';
import { startingRecord } from '../sources/page/reader.js';
import { type PageText, type Snapshot, unpackJson } from '../sources/page/snapshot.js';
import { visit } from '../sources/page/visit.js';
import type { Store } from '../store/store.js';

/** The stored lines that the page's next check will compare with. `isStored` is false before its first check. */
export function linesOf(
  store: Store,
  { id }: PageSource,
): { lines: KnownLine[]; isOpaque?: boolean; isStored: boolean } {
  const { snapshot: packed, olderText } = store.texts.kept(id, 'snapshot');
  const [snapshot, older] = [unpackJson<Snapshot>(packed), unpackJson<PageText>(olderText)];
  const lines = snapshot?.lines ?? older?.lines.map((text) => ({ text, place: '' })) ?? [];
  return {
    lines: lines.map((line) => withFreshMark(line, Date.now())),
    isOpaque: snapshot?.isOpaque,
    isStored: Boolean(snapshot ?? older),
  };
}

/** The text that counted at the page's last check. */
export const countedTextOf = (store: Store, page: PageSource): string[] =>
  linesOf(store, page).lines.flatMap((line) => (isIgnored(line) || isPicture(line) ? [] : line.text));

/** The stored changes of a page, newest first. */
export const changesOf = (store: Store, { id }: PageSource): PageChange[] => changesIn(store.texts.all(id));

/** A change as `hinad diff --json` and the API give it. */
export const changeRecord = (change: PageChange) => ({ time: toRfc3339(change.time), ...addedAndRemoved(change) });

/** Fetches a page and returns its lines, each with the reason if it is left out. Nothing is stored. */
export async function previewPage(
  source: PageSource,
  settings: Settings,
  store?: Store,
): Promise<{ lines: Line[]; notes: Text[] }> {
  const metadata = ((await store?.load(source.id))?.stored?.metadata ?? {}) as PageMetadata;
  const start = startingRecord(source, metadata);
  const [fetcher, keptPage] = [Fetcher.forNode(settings), () => store?.texts.kept(source.id) ?? {}];
  const context = { fetcher, keptPage, wasMissing: false, isAskedFor: true, explain: true };
  const { record, lines = [] } = await visit(source, { ...start, parts: [] }, context);
  return { lines: lines.filter(({ text }) => text), notes: record.notes };
}
