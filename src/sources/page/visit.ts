import { asBuffer } from '../../base/bytes.js';
import { HinadError } from '../../base/errors.js';
import { DAY, MINUTE } from '../../base/units.js';
import { isLocal } from '../../base/url.js';
import type { Line } from '../../formats/html/text-collector.js';
import { sniff } from '../../formats/sniff.js';
import { msg } from '../../i18n/message.js';
import { hasRules, type PageSource, type StoredText } from '../../model/source.js';
import { mayBeQuoted, type PageFacts } from '../own-block.js';
import type { CheckContext } from '../reader.js';
import { workers } from '../workers.js';
import { isMuted } from './counters.js';
import { followsClock } from './last-modified.js';
import type { PageRecord, PartRecord } from './metadata.js';
import { afterSameBytes, type Observation } from './news.js';
import { type FetchedPart, PartFetcher } from './part-fetcher.js';
import type { PageReport } from './read.js';

/** A validator can get stuck, so this often the bytes are fetched whatever it says. A daily schedule may run early. */
const FETCH_EVERY = DAY - MINUTE;
const PATTERN_KEYS = ['date', 'ignoreText', 'from', 'until', 'extract'] as const;

export interface VisitContext extends Pick<CheckContext, 'fetcher' | 'signal' | 'lastText' | 'wasMissing'> {
  interval: number;
  reported?: number;
  /** Read the page whatever its validators say, and give every line back. */
  explain?: boolean;
}

export interface Visit {
  record: PageRecord;
  text?: StoredText;
  movedTo?: string;
  lines?: Line[];
}

/** Checks a page. Its files are fetched and read only if one of them may have changed. */
export async function visit(source: PageSource, last: PageRecord, context: VisitContext): Promise<Visit> {
  if (source.select === '') throw new HinadError(msg('select-empty'));
  const fetcher = new PartFetcher(source, context);
  const parts = new Map<string, FetchedPart>();
  const isDue = context.explain || last.history.pending || Math.abs(Date.now() - last.fetchedAt) >= FETCH_EVERY;

  let isSame = !isDue;
  for (const before of isDue ? [] : last.parts) {
    const part = await fetcher.probe(before);
    parts.set(before.url, part);
    isSame =
      part.record.digest === before.digest &&
      !(part.fetched && refusesQuoting(part.fetched.headers['x-robots-tag']) && !last.restriction);
    if (!isSame) break;
  }
  if (isSame) return unchanged(source, last, [...parts.values()], context);

  const files = new Map<string, FetchedPart>();
  for (let needs = [source.location]; ; ) {
    for (const url of needs) {
      const known = parts.get(url);
      const record = known?.record ?? last.parts.find((part) => part.url === url) ?? { url };
      const cookies = fetcher.cookies.count;
      files.set(url, known?.input ? known : { ...known, ...(await fetcher.get(record)) });
      // Many servers set no cookie on HEAD or a 304, so the other files were probed without it.
      if (fetcher.cookies.count > cookies) parts.clear();
    }
    const task = {
      source,
      files: new Map(Array.from(files, ([url, { input = { error: msg('sent-nothing') } }]) => [url, input])),
      history: last.history,
      before: context.lastText(),
      isSameBytes: !last.history.pending && [...files.values()].every(({ record }) => isAsBefore(record, last)),
      seen: observe(last, [...files.values()], context),
      fileDate: await fileDateOf(source, files.get(source.location), context),
      explain: context.explain,
    };
    const patterns = PATTERN_KEYS.filter((key) => source[key] !== true && source[key]?.length);
    const report = await workers.run('readPage', task, { size: fetcher.size, patterns, signal: context.signal });
    if (!('needs' in report)) return afterReading(source, last, [...files.values()], report);
    needs = report.needs;
  }
}

/** A feed or an antenna file that is checked in a page's place says when the page changed. */
async function fileDateOf(source: PageSource, page: FetchedPart | undefined, { signal }: VisitContext) {
  const mayBeDated = source.date !== undefined || (source.hasCheckAddress && !hasRules(source));
  const file = page?.input;
  if (!mayBeDated || !file || !('body' in file)) return undefined;
  if (!['feed', 'hina-di', 'lirs'].includes(sniff(asBuffer(file.body)))) return undefined;
  return workers.run('dateOfFile', { source, file, now: Date.now() }, { size: file.body.length, signal });
}

function unchanged(source: PageSource, last: PageRecord, parts: FetchedPart[], context: VisitContext): Visit {
  const history = afterSameBytes(last.history, observe(last, parts, context));
  const record = {
    ...last,
    parts: parts.map((part) => withVerdictOnValidators(part.record, last, false)),
    history,
    facts: factsOf(source, parts, { ...last.facts, modified: history.modified }),
    mutedLines: history.counters.some(isMuted) ? last.mutedLines : [],
  };
  return { record, movedTo: parts[0]?.fetched?.movedTo };
}

function afterReading(source: PageSource, last: PageRecord, parts: FetchedPart[], report: PageReport): Visit {
  const { kind, history, differs, excerpt } = report.verdict;
  const robots = [report.robots, ...parts.map(({ fetched }) => fetched?.headers['x-robots-tag'])];
  const isOnPrivateAddress = parts.some(({ fetched }) => fetched?.isPrivate);
  const restriction = robots.some(refusesQuoting) ? 'robots' : isOnPrivateAddress ? 'address' : undefined;
  // An excerpt that was private when it was taken stays so.
  const news = kind === 'news' && { excerpt, isExcerptPrivate: restriction !== undefined || !mayBeQuoted(source) };
  const facts = { ...last.facts, ...(kind !== 'pending' && report.facts), ...news, modified: history.modified };
  if (restriction) facts.isExcerptPrivate = true;

  // A version that waits to be confirmed was already held against the validators when it first came.
  const hasNewText = differs && !last.history.pending;
  return {
    record: {
      rules: last.rules,
      parts: parts.map(({ record }) => withVerdictOnValidators(record, last, hasNewText)),
      fetchedAt: Date.now(),
      history,
      facts: factsOf(source, parts, facts),
      notes: kind === 'pending' ? [msg('pending'), ...report.notes] : report.notes,
      mutedLines: report.mutedLines.slice(0, 3).map((line) => line.slice(0, 200)),
      restriction,
    },
    text: report.text && { time: Date.now(), isNews: kind === 'news', gzipped: asBuffer(report.text) },
    movedTo: parts[0]?.fetched?.movedTo,
    lines: report.lines,
  };
}

const refusesQuoting = (robots: unknown) => /\b(nosnippet|noarchive|max-snippet: ?0)\b/i.test(String(robots));

/** The same file at the last check. What one address said does not hold for another. */
function earlierOf({ url, answeredBy }: PartRecord, last: PageRecord): PartRecord | undefined {
  return last.parts.find((part) => part.url === url && (part.answeredBy ?? answeredBy) === answeredBy);
}

const isAsBefore = (record: PartRecord, last: PageRecord) =>
  record.digest !== undefined && record.digest === earlierOf(record, last)?.digest;

function observe(last: PageRecord, parts: FetchedPart[], { interval, reported, wasMissing }: VisitContext) {
  const seen: Observation = { now: Date.now(), interval, reported, hasAppeared: wasMissing };
  const initials: number[] = [];
  for (const { record } of parts) {
    const [{ header }, before] = [record, earlierOf(record, last)?.header];
    const hasMoved = header && before && header.time !== before.time;
    // A header that dates a page for the first time must not have moved, or the date would pass for news.
    if (header?.isBelievable && (last.history.checkedAt === undefined || header.time === before?.time))
      initials.push(header.time);
    if (!hasMoved || header.time <= (seen.moved?.time ?? 0)) continue;
    // A file that was saved a moment ago has the time of the request, so the last header vouches for this one.
    seen.moved = {
      time: header.time,
      isBelievable: header.isBelievable || (before.isBelievable && !followsClock(header, before)),
    };
  }
  return { ...seen, initial: parts.length > 0 && initials.length === parts.length ? Math.max(...initials) : undefined };
}

function withVerdictOnValidators(record: PartRecord, last: PageRecord, hasNewText: boolean): PartRecord {
  const before = earlierOf(record, last);
  if (!before?.digest || !record.digest || isLocal(record.url)) return record;
  const { header, validators } = record;
  const stoodStill =
    (before.header?.isBelievable && header?.time === before.header.time) ||
    (validators?.etag !== undefined && validators.etag === before.validators?.etag);
  const lies = hasNewText
    ? stoodStill && record.digest !== before.digest
    : followsClock(header, before.header) && !last.history.pending;
  return lies ? { ...record, lies, header: undefined } : record;
}

function factsOf(source: PageSource, [page]: FetchedPart[], facts: PageFacts): PageFacts {
  const headers = page?.fetched?.headers;
  return {
    ...facts,
    method: isLocal(source.location) ? 'FILE' : page?.isByHead ? 'HEAD' : 'GET',
    contentType: headers?.['content-type'] ?? facts.contentType,
    server: headers?.server?.toString() ?? facts.server,
  };
}
