// A look is one fetch of a page with all its files. Only a worker can tell which files those are, by reading the page.
import { setTimeout as sleep } from 'node:timers/promises';
import { ignoreFault } from '../../base/errors.js';
import { SECOND } from '../../base/units.js';
import type { PageSource } from '../../model/source.js';
import type { PageRecord } from './metadata.js';
import { type FetchedPart, PartFetcher } from './part-fetcher.js';
import type { MissingFiles, PageReport } from './read.js';
import { type FetchedFiles, filesOf, type Judged, runTask, taskOf, type VisitContext } from './task.js';

/** Long enough for the seconds of a clock on the page to change. */
const CLOCK_TICK = 1.05 * SECOND;

/** Fetches the page, and then the files that `judge` asks for, until it gives a report. */
async function takeLook(
  { location }: PageSource,
  fetchFile: (url: string) => Promise<FetchedPart>,
  judge: (files: FetchedFiles) => Promise<Judged | MissingFiles>,
): Promise<Judged & { files: FetchedFiles }> {
  const files: FetchedFiles = new Map();
  let result: Judged | MissingFiles = { needs: [location] };
  while ('needs' in result) {
    for (const url of result.needs) files.set(url, await fetchFile(url));
    result = await judge(files);
  }
  return { ...result, files };
}

/** `probed` has what this check already knows of some files. A body that is among them is not fetched again. */
export function firstLook(
  source: PageSource,
  last: PageRecord,
  probed: FetchedFiles,
  fetcher: PartFetcher,
  context: VisitContext,
) {
  const fetchFile = async (url: string) => {
    const known = probed.get(url);
    if (known?.input) return known;
    const cookies = fetcher.cookies.count;
    const part = await fetcher.get(known?.record ?? last.parts.find((part) => part.url === url) ?? { url });
    // Many servers set no cookie on HEAD or a 304, so the other files were probed without this one.
    if (fetcher.cookies.count > cookies) probed.clear();
    return { ...known, ...part };
  };
  const judge = async (files: FetchedFiles) =>
    runTask(await taskOf(source, last, files, context), fetcher.size, context);
  return takeLook(source, fetchFile, judge);
}

/** Takes more looks while a change may be noise. If one fails, the change stays news. `size` is that of the first. */
export async function lookAgain(
  first: Judged & { files: FetchedFiles },
  size: number,
  context: VisitContext,
): Promise<PageReport> {
  const { source } = first.task;
  let latest: Judged = first;
  for (let count = 1; count < (latest.report.doubt?.looks ?? 0); count++) {
    if (count === 1 && latest.report.doubt?.mayBeClock) await sleep(CLOCK_TICK, undefined, { signal: context.signal });
    // A new fetcher has none of the first look's cookies, just as the next check will have none.
    const fetcher = new PartFetcher(source, context);
    const judge = async (files: FetchedFiles) => {
      const { task } = latest;
      const differs = [...files].some(([url, { record }]) => record.digest !== first.files.get(url)?.record.digest);
      if (differs)
        return runTask({ ...task, looks: [...task.looks, filesOf(files)] }, size * count + fetcher.size, context);
      // The same bytes lead to the same files and the same report, so no worker is needed.
      const needs = [...first.files.keys()].filter((url) => !files.has(url));
      return needs.length > 0 ? { needs } : latest;
    };
    const next = await takeLook(source, (url) => fetcher.get({ url }), judge).catch(ignoreFault);
    if (!next) break;
    latest = next;
  }
  return latest.report;
}
