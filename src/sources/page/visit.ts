// One check of a page, from the last record to the next.
import { HinadError } from '../../base/errors.js';
import { DAY, MINUTE } from '../../base/units.js';
import { isLocal } from '../../base/url.js';
import type { Line } from '../../formats/html/text-collector.js';
import { msg } from '../../i18n/message.js';
import type { PageSource, StoredPage } from '../../model/source.js';
import { mayBeQuoted, type PageFacts } from '../own-block.js';
import { lookAt, type VisitContext } from './look.js';
import type { PageRecord } from './metadata.js';
import { afterNoNews } from './news/dates.js';
import { type FetchedPart, PartFetcher } from './part-fetcher.js';
import type { PageReport } from './read.js';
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
  const fetcher = new PartFetcher(source, last.parts, context);
  const isNewlyRestricted = ({ fetched }: FetchedPart) =>
    !last.restriction && refusesQuoting(fetched?.headers['x-robots-tag']);
  const unchanged = context.isAskedFor || isDue(last) ? undefined : await fetcher.probeAll(isNewlyRestricted);
  const { parts, report } = unchanged ? { parts: unchanged } : await lookAt(source, last, fetcher, context);

  const records = parts.map(({ record }) => record);
  const history = report?.history ?? afterNoNews(last.history, observe(last, records, context));
  const known = report ? foundByReading(source, last, parts, report) : last;
  const record = {
    ...known,
    parts: records.map((record) => withVerdictOnValidators(record, last, report?.differs ?? false)),
    history,
    facts: factsOf(source, parts, { ...known.facts, modified: history.modified }),
  };
  return { record, page: report?.stored, movedTo: parts[0]?.fetched?.movedTo, lines: report?.lines };
}

/** Whether the page must be read whatever its validators say. `checks` is absent in a store that lacks its bytes. */
function isDue({ history: { pending, checks }, fetchedAt }: PageRecord, now = Date.now()): boolean {
  return (
    checks === undefined || (pending !== undefined && pending.due <= now) || Math.abs(now - fetchedAt) >= FETCH_EVERY
  );
}

/** The part of the record that changes only when the page is read. */
function foundByReading(source: PageSource, last: PageRecord, parts: FetchedPart[], report: PageReport) {
  const { history, news, notes, muted } = report;
  const robots = [report.robots, ...parts.map(({ fetched }) => fetched?.headers['x-robots-tag'])];
  let restriction: PageRecord['restriction'];
  if (robots.some(refusesQuoting)) restriction = 'robots';
  else if (parts.some(({ fetched }) => fetched?.isPrivate)) restriction = 'address';
  // An excerpt that was private when it was taken stays private, whatever the settings say later.
  const summary = news && {
    excerpt: news.excerpt,
    change: news.change,
    previous: news.previous,
    isExcerptPrivate: !mayBeQuoted(source),
  };
  // While the return of an earlier version waits, so does its title.
  const waits = history.pending && !news && last.facts.title !== undefined;
  const facts = { ...last.facts, ...(!waits && report.facts), ...summary };
  if (restriction) facts.isExcerptPrivate = true;
  return { rules: last.rules, fetchedAt: Date.now(), facts, notes, muted, restriction };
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
