// Hands the files of a page to a worker, with all that it needs to judge them.
import { asBuffer } from '../../base/bytes.js';
import { DAY, MINUTE } from '../../base/units.js';
import { sniff } from '../../formats/sniff.js';
import { msg } from '../../i18n/message.js';
import { hasRules, type PageSource } from '../../model/source.js';
import type { CheckContext } from '../reader.js';
import { workers } from '../workers.js';
import type { PageRecord } from './metadata.js';
import type { FetchedPart } from './part-fetcher.js';
import type { Files } from './parts.js';
import type { PageTask } from './read.js';
import { isAsBefore, observe } from './validators.js';

/** A stand-in that lasts this long is the page. That is just before its failures would be told. */
const STANDS_FOR = DAY - 5 * MINUTE;
const PATTERN_KEYS = ['date', 'ignoreText', 'countText', 'from', 'until', 'extract'] as const;

export interface VisitContext
  extends Pick<
    CheckContext,
    'fetcher' | 'signal' | 'keptPage' | 'wasMissing' | 'isAskedFor' | 'isPinged' | 'standInSince'
  > {
  reported?: number;
  reportedExcerpt?: string;
  /** Give every line back, and take no second look. */
  explain?: boolean;
}

/** The files of one look at a page, by the address that was asked. */
export type FetchedFiles = Map<string, FetchedPart>;

export const filesOf = (look: FetchedFiles): Files =>
  new Map(Array.from(look, ([url, { input = { error: msg('sent-nothing') } }]) => [url, input]));

export function observed(last: PageRecord, parts: FetchedPart[], context: VisitContext) {
  const { reported, reportedExcerpt, wasMissing, isAskedFor, isPinged } = context;
  return observe(last, parts, { reported, reportedExcerpt, isAskedFor, isPinged, hasAppeared: wasMissing });
}

export async function taskOf(
  source: PageSource,
  last: PageRecord,
  look: FetchedFiles,
  context: VisitContext,
): Promise<PageTask> {
  const { olderText, ...kept } = context.keptPage();
  return {
    source,
    rules: last.rules,
    looks: [filesOf(look)],
    history: last.history,
    // A record that was never fetched is for new rules, and an older store has no bytes to read again under them.
    kept: last.fetchedAt > 0 ? { ...kept, olderText } : kept,
    title: last.facts.title,
    isSameBytes: !last.history.pending && [...look.values()].every(({ record }) => isAsBefore(record, last)),
    seen: observed(last, [...look.values()], context),
    fileDate: await fileDateOf(source, look.get(source.location), context),
    acceptsStandIn: context.standInSince !== undefined && Date.now() - context.standInSince >= STANDS_FOR,
    explain: context.explain,
  };
}

export function runTask(task: PageTask, size: number, { signal }: VisitContext) {
  const patterns = PATTERN_KEYS.filter((key) => task.source[key] !== true && task.source[key]?.length);
  return workers.run('readPage', task, { size, patterns, signal });
}

/** A feed or an antenna file that is checked in a page's place says when the page changed. */
async function fileDateOf(source: PageSource, page: FetchedPart | undefined, { signal }: VisitContext) {
  const mayBeDated = source.date !== undefined || (source.hasCheckAddress && !hasRules(source));
  const file = page?.input;
  if (!mayBeDated || !file || !('body' in file)) return undefined;
  if (!['feed', 'hina-di', 'lirs'].includes(sniff(asBuffer(file.body)))) return undefined;
  return workers.run('dateOfFile', { source, file, now: Date.now() }, { size: file.body.length, signal });
}
