// Turns a page's files into a verdict. It runs in a worker.

import { FormatError } from '../../base/errors.js';
import { quote, shellWord } from '../../base/text.js';
import type { Line } from '../../formats/html/text-collector.js';
import { msg, type Text } from '../../i18n/message.js';
import type { PageSource, StoredPage } from '../../model/source.js';
import { Baseline, type BaselineTask, unlessFaulty } from './baseline.js';
import { applyRules, type FilteredPage } from './line-rules.js';
import { type MutedNote, mutedNoteOf } from './muted-note.js';
import { judge, type Look, type Verdict } from './news/judge.js';
import { isIgnored, isNoisy, type KnownLine } from './news/lines.js';
import { placeRulesOf, unusedAmong } from './news/named-places.js';
import { isStandIn } from './news/stand-in.js';
import type { Part } from './part.js';
import { type Files, gatherParts, type PageParts, pageLinesOf } from './parts.js';
import { appearanceOf, applyRulesOrExplain, looksLikeShell, standInOf } from './presence.js';
import { packFiles, packJson, pageTextOf, type Snapshot, shownText } from './snapshot.js';
import { writtenDates } from './written-date.js';

export interface PageTask extends BaselineTask {
  /** The files of each look. The first is judged, and any others were fetched a moment later. */
  looks: [Files, ...Files[]];
  /** A stand-in is accepted as the page. */
  acceptsStandIn?: boolean;
  /** Report every line, with the reason if it is left out. */
  explain?: boolean;
}

export interface PageReport extends Pick<Verdict, 'history' | 'differs' | 'news' | 'doubt'> {
  /** It is absent if the store already has all of it. */
  stored?: StoredPage;
  facts: Pick<Part, 'title' | 'width' | 'height'>;
  /** The directives of its robots meta tags. */
  robots: string;
  notes: Text[];
  muted?: MutedNote;
  lines?: Line[];
}

/** The URLs of the files that must be fetched before the page can be judged. */
export interface MissingFiles {
  needs: string[];
}

/** Throws if a stand-in was served in the page's place. */
export function readPage(task: PageTask): PageReport | MissingFiles {
  const { source, seen, fileDate } = task;
  const [files, ...later] = task.looks;
  const baseline = new Baseline(task);
  const page = gatherParts(source, files, baseline.fileAt);
  const others = later.flatMap(
    (look) => unlessFaulty(() => gatherParts(source, look, (url) => page.files.get(url))) ?? [],
  );
  const needs = [page, ...others].flatMap((look) => look.needs);
  if (needs.length > 0) return { needs };

  const filtered = applyRulesOrExplain(page, baseline);
  const { look, dated } = filtered;
  const { memory, history } = baseline.forJudge(page, look);
  const standIn = memory && standInOf(page, look, baseline, memory);
  // The operator has said that the page is at the new address, whatever it looks like there.
  const isElsewhere = standIn !== undefined && baseline.hasMoved;
  const refusal =
    standIn && !isElsewhere && !task.acceptsStandIn
      ? msg('stand-in', { page: standIn, address: shellWord(source.label) })
      : undefined;
  if (refusal && !task.explain) throw new FormatError(refusal);

  const { written, lastWritten } = writtenDates(source, { ...dated, fileDate }, history, seen.now);
  const verdict = judge(
    { ...history, written: lastWritten },
    isElsewhere ? undefined : memory,
    [look, ...laterLooksOf(source, page, others)],
    source,
    { ...seen, written },
  );

  const { title, address } = appearanceOf(page, []);
  const formerTitle = standIn ? baseline.snapshot?.title : baseline.snapshot?.formerTitle;
  const snapshot = {
    ...verdict.memory,
    rules: task.rules,
    command: source.command?.words,
    title,
    address,
    formerTitle,
    isOpaque: look.isOpaque,
  };
  const parts = [...page.parts.values()];
  return {
    history: verdict.history,
    differs: verdict.differs,
    doubt: standIn ? undefined : verdict.doubt,
    news: verdict.news,
    stored: storedOf(task, page, snapshot, verdict.before && { lines: verdict.before, links: memory?.links ?? [] }),
    facts: { title, width: parts[0]?.width, height: parts[0]?.height },
    robots: parts.map(({ robots }) => robots).join(' '),
    notes: [...(refusal ? [refusal] : []), ...notesOf(source, page, filtered, verdict)],
    muted: mutedNoteOf(verdict.memory.lines),
    lines: task.explain ? explained(filtered.lines, verdict.lines) : undefined,
  };
}

/** A look that fails, or that meets a stand-in, is dropped, since it says nothing about what is random in the page. */
function laterLooksOf(source: PageSource, first: PageParts, others: readonly PageParts[]): Look[] {
  if (others.length === 0) return [];
  const appearance = appearanceOf(first);
  return others.flatMap((other) =>
    isStandIn(appearance, appearanceOf(other)) ? [] : (unlessFaulty(() => applyRules(source, other).look) ?? []),
  );
}

function storedOf(
  { kept, isSameBytes, seen }: PageTask,
  page: PageParts,
  snapshot: Snapshot,
  before?: Pick<Snapshot, 'lines' | 'links'>,
): StoredPage | undefined {
  const packed = packJson(snapshot);
  if (!before && isSameBytes && kept.snapshot && packed.equals(kept.snapshot)) return undefined;
  const packText = ({ lines, links }: Pick<Snapshot, 'lines' | 'links'>) => packJson(pageTextOf(lines, links));
  const change = before && { time: seen.now, before: packText(before), after: packText(snapshot) };
  return { snapshot: packed, files: packFiles(page.files), change };
}

function notesOf(source: PageSource, page: PageParts, filtered: FilteredPage, verdict: Verdict): Text[] {
  const isShell = !source.command && page.notes.length === 0 && looksLikeShell(page, filtered.look.lines);
  return [
    ...(verdict.history.pending ? [msg('pending')] : []),
    ...page.notes,
    ...(isShell ? [msg('shell')] : []),
    ...filtered.notes,
    ...unusedAmong(placeRulesOf(source), verdict.memory.lines).map(({ key, pattern }) =>
      msg('rule-unmatched', { key, rule: quote(pattern) }),
    ),
  ];
}

/** Adds the judge's reasons for leaving lines out. `known` has only the lines that count, in the same order. */
function explained(lines: readonly Line[], known: readonly KnownLine[]): Line[] {
  const whyLeftOut = (line: KnownLine) => {
    if (isIgnored(line)) return `ignoreText: ${line.rule?.pattern}`;
    return isNoisy(line) ? (line.mark?.muted === 'numbers' ? 'a muted counter' : 'muted') : undefined;
  };
  let next = 0;
  return lines.flatMap((line): Line[] => {
    if (line.leftOut) return [line];
    const own = known.slice(next, next + pageLinesOf([line]).length);
    next += own.length;
    return own.map((one) => ({ text: shownText(one), leftOut: whyLeftOut(one) }));
  });
}
