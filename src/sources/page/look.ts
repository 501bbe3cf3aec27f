// Takes looks at a page, and has a worker judge them. A look is one fetch of the page with all its files.
import { setTimeout as sleep } from 'node:timers/promises';
import { asBuffer } from '../../base/bytes.js';
import { ignoreHinadError } from '../../base/errors.js';
import { DAY, MINUTE, SECOND } from '../../base/units.js';
import { isLocal } from '../../base/url.js';
import { sniff } from '../../formats/sniff.js';
import { msg } from '../../i18n/message.js';
import { hasRules, type PageSource } from '../../model/source.js';
import type { CheckContext } from '../reader.js';
import { workers } from '../workers.js';
import type { PageRecord } from './metadata.js';
import { type FetchedFiles, type FetchedPart, PartFetcher } from './part-fetcher.js';
import type { Files } from './parts.js';
import type { MissingFiles, PageReport, PageTask } from './read.js';
import { type Circumstances, isSameFile, observe } from './validators.js';

/** Long enough for the seconds of a clock on the page to change. */
const CLOCK_TICK = 1.05 * SECOND;
/** A stand-in that lasts this long is accepted as the page. That is just before its failures would raise an alarm. */
const ACCEPT_STAND_IN_AFTER = DAY - 5 * MINUTE;
const PATTERN_KEYS = ['date', 'ignoreText', 'countText', 'from', 'until', 'extract'] as const;

export interface VisitContext
  extends Circumstances,
    Pick<CheckContext, 'fetcher' | 'signal' | 'keptPage' | 'standInSince'> {
  /** Return every line, with the reason if it is left out, and take no second look. */
  explain?: boolean;
}

/** A look, with the task that it was judged in and the worker's report. */
interface Judged {
  files: FetchedFiles;
  task: PageTask;
  report: PageReport;
}

/** Takes the first look, and more if its news may be noise. The files that are returned are those of the first. */
export async function lookAt(source: PageSource, last: PageRecord, fetcher: PartFetcher, context: VisitContext) {
  const first = await takeLook(source, fetcher, async (files) =>
    runTask(await taskOf(source, last, files, context), files, fetcher.size, context),
  );
  // A local file, or one whose `Last-Modified` has really moved, is not generated for each request.
  const isSure = context.explain || first.task.seen.moved?.isBelievable || isLocal(source.location);
  return {
    parts: [...first.files.values()],
    report: isSure ? first.report : await lookAgain(first, fetcher.size, context),
  };
}

/** Only reading a page shows which files it has. So this fetches those that `judge` asks for, until it has a report. */
async function takeLook(
  { location }: PageSource,
  fetcher: PartFetcher,
  judge: (files: FetchedFiles) => Promise<Judged | MissingFiles>,
): Promise<Judged> {
  const files: FetchedFiles = new Map();
  let result: Judged | MissingFiles = { needs: [location] };
  while ('needs' in result) {
    for (const url of result.needs) files.set(url, await fetcher.getWhole(url));
    result = await judge(files);
  }
  return result;
}

/** If a look fails, the change stays news. `size` is that of the first look. */
async function lookAgain(first: Judged, size: number, context: VisitContext): Promise<PageReport> {
  const { source } = first.task;
  let latest = first;
  for (let count = 1; count < (latest.report.doubt?.looks ?? 0); count++) {
    if (count === 1 && latest.report.doubt?.mayBeClock) await sleep(CLOCK_TICK, undefined, { signal: context.signal });
    // A new fetcher has none of the first look's cookies, just as the next check will have none.
    const fetcher = new PartFetcher(source, [], context);
    const next = await takeLook(source, fetcher, async (files) => {
      if ([...files].some(([url, { record }]) => record.digest !== first.files.get(url)?.record.digest)) {
        const task: PageTask = { ...latest.task, looks: [...latest.task.looks, inputsOf(files)] };
        return runTask(task, files, size * count + fetcher.size, context);
      }
      // The same bytes lead to the same files and the same report, so no worker is needed.
      const needs = [...first.files.keys()].filter((url) => !files.has(url));
      return needs.length > 0 ? { needs } : latest;
    }).catch(ignoreHinadError);
    if (!next) break;
    latest = next;
  }
  return latest.report;
}

const inputsOf = (files: FetchedFiles): Files =>
  new Map(Array.from(files, ([url, { input = { error: msg('sent-nothing') } }]) => [url, input]));

async function taskOf(
  source: PageSource,
  last: PageRecord,
  files: FetchedFiles,
  context: VisitContext,
): Promise<PageTask> {
  const { olderText, ...kept } = context.keptPage();
  const records = Array.from(files.values(), ({ record }) => record);
  return {
    source,
    rules: last.rules,
    looks: [inputsOf(files)],
    history: last.history,
    // `fetchedAt` is 0 after the rules have changed. An older store's text cannot be read again under the new ones.
    kept: last.fetchedAt > 0 ? { ...kept, olderText } : kept,
    title: last.facts.title,
    isSameBytes: !last.history.pending && records.every((record) => isSameFile(record, last)),
    seen: observe(last, records, context),
    fileDate: await fileDateOf(source, files.get(source.location), context),
    acceptsStandIn: context.standInSince !== undefined && Date.now() - context.standInSince >= ACCEPT_STAND_IN_AFTER,
    explain: context.explain,
  };
}

async function runTask(task: PageTask, files: FetchedFiles, size: number, { signal }: VisitContext) {
  const patterns = PATTERN_KEYS.filter((key) => task.source[key] !== true && task.source[key]?.length);
  const report = await workers.run('readPage', task, { size, patterns, signal });
  return 'needs' in report ? report : { files, task, report };
}

/** A feed or an antenna file that is checked in a page's place says when the page changed. */
async function fileDateOf(source: PageSource, page: FetchedPart | undefined, { signal }: VisitContext) {
  const mayBeDated = source.date !== undefined || (source.hasCheckAddress && !hasRules(source));
  const file = page?.input;
  if (!mayBeDated || !file || !('body' in file)) return undefined;
  if (!['feed', 'hina-di', 'lirs'].includes(sniff(asBuffer(file.body)))) return undefined;
  return workers.run('dateOfFile', { source, file, now: Date.now() }, { size: file.body.length, signal });
}
