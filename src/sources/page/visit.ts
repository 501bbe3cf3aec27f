// One check of a page, from the last record to the next.
import { HinadError } from '../../base/errors.js';
import { DAY, MINUTE } from '../../base/units.js';
import { isLocal } from '../../base/url.js';
import type { Line } from '../../formats/html/text-collector.js';
import { msg } from '../../i18n/message.js';
import type { PageSource, StoredPage } from '../../model/source.js';
import { mayBeQuoted, type PageFacts } from '../own-block.js';
import { firstLook, lookAgain } from './look.js';
import type { PageRecord } from './metadata.js';
import { historyWithoutNews } from './news/dates.js';
import { type FetchedPart, PartFetcher } from './part-fetcher.js';
import type { PageReport } from './read.js';
import type { FetchedFiles, VisitContext } from './task.js';
import { observe, withVerdictOnValidators } from './validators.js';

/** A validator can get stuck, so the page is fetched this often whatever it says. A daily schedule may run early. */
const FETCH_EVERY = DAY - MINUTE;

interface Visit {
  record: PageRecord;
  page?: StoredPage;
  movedTo?: string;
  lines?: Line[];
}

/** Checks a page. Its files are fetched and read only if one of them may have changed. */
export async function visit(source: PageSource, last: PageRecord, context: VisitContext): Promise<Visit> {
  if (source.select === '') throw new HinadError(msg('select-empty'));
  const fetcher = new PartFetcher(source, context);
  const probed: FetchedFiles = new Map();
  let isSame = !context.isAskedFor && !isDue(last);
  for (const before of isSame ? last.parts : []) {
    const part = await fetcher.probe(before);
    probed.set(before.url, part);
    const hasNewRestriction = !last.restriction && refusesQuoting(part.fetched?.headers['x-robots-tag']);
    isSame = part.record.digest === before.digest && !hasNewRestriction;
    if (!isSame) break;
  }
  if (isSame) return unchanged(source, last, [...probed.values()], context);

  const first = await firstLook(source, last, probed, fetcher, context);
  // A local file, or one whose `Last-Modified` has really moved, is not generated for each request.
  const isSure = context.explain || first.task.seen.moved?.isBelievable || isLocal(source.location);
  const report = isSure ? first.report : await lookAgain(first, fetcher.size, context);
  return afterReading(source, last, [...first.files.values()], report);
}

/** Whether the page must be read whatever its validators say. `checks` is absent in a store that lacks its bytes. */
function isDue({ history: { pending, checks }, fetchedAt }: PageRecord, now = Date.now()): boolean {
  return (
    checks === undefined || (pending !== undefined && pending.due <= now) || Math.abs(now - fetchedAt) >= FETCH_EVERY
  );
}

function unchanged(source: PageSource, last: PageRecord, parts: FetchedPart[], context: VisitContext): Visit {
  const records = parts.map(({ record }) => record);
  const history = historyWithoutNews(last.history, observe(last, records, context));
  const record = {
    ...last,
    parts: records.map((record) => withVerdictOnValidators(record, last, false)),
    history,
    facts: factsOf(source, parts, { ...last.facts, modified: history.modified }),
  };
  return { record, movedTo: parts[0]?.fetched?.movedTo };
}

function afterReading(source: PageSource, last: PageRecord, parts: FetchedPart[], report: PageReport): Visit {
  const { history, differs, news, notes, muted } = report;
  const robots = [report.robots, ...parts.map(({ fetched }) => fetched?.headers['x-robots-tag'])];
  const isOnPrivateAddress = parts.some(({ fetched }) => fetched?.isPrivate);
  const restriction = robots.some(refusesQuoting) ? 'robots' : isOnPrivateAddress ? 'address' : undefined;
  // An excerpt that was private when it was taken stays private, whatever the settings say later.
  const summary = news && {
    excerpt: news.excerpt,
    change: news.change,
    previous: news.previous,
    isExcerptPrivate: !mayBeQuoted(source),
  };
  // While the return of an earlier version waits, so does its title.
  const waits = history.pending && !news && last.facts.title !== undefined;
  const facts = { ...last.facts, ...(!waits && report.facts), ...summary, modified: history.modified };
  if (restriction) facts.isExcerptPrivate = true;
  return {
    record: {
      rules: last.rules,
      parts: parts.map(({ record }) => withVerdictOnValidators(record, last, differs)),
      fetchedAt: Date.now(),
      history,
      facts: factsOf(source, parts, facts),
      notes,
      muted,
      restriction,
    },
    page: report.stored,
    movedTo: parts[0]?.fetched?.movedTo,
    lines: report.lines,
  };
}

const refusesQuoting = (robots: unknown) => /\b(nosnippet|noarchive|max-snippet: ?0)\b/i.test(String(robots));

function factsOf(source: PageSource, [page]: FetchedPart[], facts: PageFacts): PageFacts {
  const headers = page?.fetched?.headers;
  return {
    ...facts,
    method: isLocal(source.location) ? 'FILE' : page?.isByHead ? 'HEAD' : 'GET',
    contentType: headers?.['content-type'] ?? facts.contentType,
    server: headers?.server?.toString() ?? facts.server,
  };
}
