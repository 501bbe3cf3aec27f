// Hands the files of a page to a worker, with all that it needs to judge them.
import { asBuffer } from '../../base/bytes.js';
import { DAY, MINUTE } from '../../base/units.js';
import { sniff } from '../../formats/sniff.js';
import { msg } from '../../i18n/message.js';
import { hasRules, type PageSource } from '../../model/source.js';
import type { CheckContext } from '../reader.js';
import { workers } from '../workers.js';
import type { Files } from './gather.js';
import type { PageRecord } from './metadata.js';
import type { FetchedPart } from './part-fetcher.js';
import type { MissingFiles, PageReport, PageTask } from './read.js';
import { type Circumstances, isSameFile, observe } from './validators.js';

/** A stand-in that lasts this long is accepted as the page. That is just before its failures would raise an alarm. */
const ACCEPT_STAND_IN_AFTER = DAY - 5 * MINUTE;
const PATTERN_KEYS = ['date', 'ignoreText', 'countText', 'from', 'until', 'extract'] as const;

export interface VisitContext
  extends Circumstances,
    Pick<CheckContext, 'fetcher' | 'signal' | 'keptPage' | 'standInSince'> {
  /** The visit is to return every line, and take no second look. */
  explain?: boolean;
}

/** A task, and what the worker made of it. */
export interface Judged {
  task: PageTask;
  report: PageReport;
}

/** The files of one look at a page, by the URL that was requested. */
export type FetchedFiles = Map<string, FetchedPart>;

export const filesOf = (look: FetchedFiles): Files =>
  new Map(Array.from(look, ([url, { input = { error: msg('sent-nothing') } }]) => [url, input]));

export async function taskOf(
  source: PageSource,
  last: PageRecord,
  look: FetchedFiles,
  context: VisitContext,
): Promise<PageTask> {
  const { olderText, ...kept } = context.keptPage();
  const records = Array.from(look.values(), ({ record }) => record);
  return {
    source,
    rules: last.rules,
    looks: [filesOf(look)],
    history: last.history,
    // `fetchedAt` is 0 after the rules have changed. An older store's text cannot be read again under the new ones.
    kept: last.fetchedAt > 0 ? { ...kept, olderText } : kept,
    title: last.facts.title,
    isSameBytes: !last.history.pending && records.every((record) => isSameFile(record, last)),
    seen: observe(last, records, context),
    fileDate: await fileDateOf(source, look.get(source.location), context),
    acceptsStandIn: context.standInSince !== undefined && Date.now() - context.standInSince >= ACCEPT_STAND_IN_AFTER,
    explain: context.explain,
  };
}

export async function runTask(task: PageTask, size: number, { signal }: VisitContext): Promise<Judged | MissingFiles> {
  const patterns = PATTERN_KEYS.filter((key) => task.source[key] !== true && task.source[key]?.length);
  const report = await workers.run('readPage', task, { size, patterns, signal });
  return 'needs' in report ? report : { task, report };
}

/** A feed or an antenna file that is checked in a page's place says when the page changed. */
async function fileDateOf(source: PageSource, page: FetchedPart | undefined, { signal }: VisitContext) {
  const mayBeDated = source.date !== undefined || (source.hasCheckAddress && !hasRules(source));
  const file = page?.input;
  if (!mayBeDated || !file || !('body' in file)) return undefined;
  if (!['feed', 'hina-di', 'lirs'].includes(sniff(asBuffer(file.body)))) return undefined;
  return workers.run('dateOfFile', { source, file, now: Date.now() }, { size: file.body.length, signal });
}
