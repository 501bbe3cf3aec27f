// The YAML library writes a whole file in its own layout, and moves comments. This carries an edit over to the
// operator's own lines.
import { diffArrays } from 'diff';
import { CST, Lexer } from 'yaml';

/** Past this the search is given up. */
const LIMITS = { maxEditLength: 2000 };
const MARKERS: string[] = [CST.DOCUMENT, CST.FLOW_END, CST.SCALAR];

interface Line {
  code: string;
  /** With the spaces before it. */
  comment: string;
}

/** What an edit made of a line. */
interface Fate {
  was: Line;
  now?: Line;
  added: Line[];
}

/** Some of the operator's lines, and the library's for the same. */
interface Passage {
  own: Line[];
  fates: Fate[];
}

const hasCode = ({ code }: Line) => code !== '';
const textOf = ({ code, comment }: Line) => code + comment;
const noteOf = ({ comment }: Line) => comment.trim();
const indentOf = (line: Line) => textOf(line).search(/[^ ]|$/);

/**
 * Changes `written` as the library's text for it changed from `before` to `after`. It goes by lines, so the caller
 * must check what the result means.
 */
export function keepLines(written: string, before: string, after: string): string | undefined {
  const [own, base, edited] = [linesOf(written.replace(/\n$/, '')), linesOf(before), linesOf(after)];
  const known = new Set(['', ...base.map(noteOf)]);
  const fates = fatesOf(
    base.filter(hasCode),
    edited.filter((line) => hasCode(line) || !known.has(noteOf(line))),
  );
  const passages = fates && passagesOf(own.filter(hasCode), fates);
  if (!passages) return undefined;

  const [lost, margins] = [lostComments(base, edited), new Margins()];
  const standing = new Map(own.map((line) => [line, [line]]));
  const following = new Map<Line | undefined, Line[]>();
  let last: Line | undefined;
  for (const { own: lines, fates } of passages) {
    if (lines[0] && fates[0]) margins.learn(fates[0].was, lines[0]);
    last = lines.at(-1) ?? last;
    const isKept = fates.every(
      (fate) => fate.now?.code === fate.was.code && (fate === fates.at(-1) || fate.added.length === 0),
    );
    const fresh = isKept
      ? (fates.at(-1)?.added ?? [])
      : fates.flatMap(({ now, added }) => (now ? [now, ...added] : added));
    const placed = fresh.map((line) => margins.place(line));
    for (const line of isKept ? [] : lines) {
      const heir = line === lines[0] ? placed.shift() : undefined;
      standing.set(line, heir ? [heir] : []);
      if (!noteOf(line)) continue;
      const bearer = [heir, ...placed].find((other) => other && noteOf(other) === noteOf(line));
      if (bearer) bearer.comment = line.comment;
      else if (lost.has(noteOf(line)) || isCarried(line, passages)) continue;
      else if (heir && !heir.comment) heir.comment = line.comment;
      else standing.get(line)?.push({ code: '', comment: ' '.repeat(indentOf(line)) + noteOf(line) });
    }
    following.set(last, [...(following.get(last) ?? []), ...placed]);
  }

  const left = new Set(edited.map(noteOf));
  const result: Line[] = [];
  let waiting = following.get(undefined) ?? [];
  for (const line of own) {
    if (!hasCode(line) && lost.has(noteOf(line)) && !left.has(noteOf(line))) continue;
    // A comment that is indented deeper than the new lines belongs to what is above them.
    const isDeeper = waiting[0] && !hasCode(line) && indentOf(line) > indentOf(waiting[0]);
    if (!isDeeper) result.push(...waiting.splice(0));
    result.push(...(standing.get(line) ?? []));
    waiting = following.get(line) ?? waiting;
  }
  return `${[...result, ...waiting].map(textOf).join('\n')}\n`;
}

/** Whether a line's comment is on one of the new lines. */
const isCarried = (line: Line, passages: Passage[]) =>
  passages.some(({ fates }) => fates.some(({ added }) => added.some((other) => noteOf(other) === noteOf(line))));

function linesOf(text: string): Line[] {
  const commentStarts = new Set<number>();
  let [offset, previous] = [0, ''];
  for (const token of new Lexer().lex(text)) {
    if (token.startsWith('#') && previous !== CST.SCALAR) commentStarts.add(offset);
    if (!MARKERS.includes(token)) offset += token.length;
    previous = token;
  }
  let start = 0;
  return text.split('\n').map((line) => {
    const mark = [...line.matchAll(/#/g)].find(({ index }) => commentStarts.has(start + index));
    const code = line.slice(0, mark?.index).trimEnd();
    start += line.length + 1;
    return { code, comment: line.slice(code.length) };
  });
}

/** Lines are matched by their keys, so a line whose value has changed keeps its place. */
function fatesOf(base: Line[], edited: Line[]): Fate[] | undefined {
  const keyOf = (line: Line) => /^ *[\w-]+:(?= |$)/.exec(line.code)?.[0] ?? (line.code || line.comment);
  const runs = diffArrays(base.map(keyOf), edited.map(keyOf), LIMITS);
  if (!runs) return undefined;
  const fates: Fate[] = base.map((was) => ({ was, added: [] }));
  let [from, to] = [0, 0];
  for (const { added, removed, count } of runs) {
    const lines = removed ? [] : edited.slice(to, to + count);
    if (added) fates[from - 1]?.added.push(...lines);
    else for (const [index, fate] of fates.slice(from, from + count).entries()) fate.now = lines[index];
    from += added ? 0 : count;
    to += lines.length;
  }
  return fates;
}

function passagesOf(own: Line[], fates: Fate[]): Passage[] | undefined {
  const bare = ({ code }: Line) => code.replace(/\s/g, '');
  const runs = diffArrays(
    own.map(bare),
    fates.map(({ was }) => bare(was)),
    LIMITS,
  );
  if (!runs) return undefined;
  const passages: Passage[] = [];
  let [from, to] = [0, 0];
  for (const [index, { added, removed, count }] of runs.entries()) {
    const lines = added ? [] : own.slice(from, from + count);
    const theirs = removed ? [] : fates.slice(to, to + count);
    if (added && runs[index - 1]?.removed) passages.at(-1)?.fates.push(...theirs);
    else if (added || removed) passages.push({ own: lines, fates: theirs });
    else for (const [at, line] of lines.entries()) passages.push({ own: [line], fates: theirs.slice(at, at + 1) });
    from += lines.length;
    to += theirs.length;
  }
  return passages;
}

/** The comments that went with what the edit removed. */
function lostComments(base: Line[], edited: Line[]): Set<string> {
  const counts = new Map<string, number>();
  for (const note of base.map(noteOf)) counts.set(note, (counts.get(note) ?? 0) + 1);
  for (const note of edited.map(noteOf)) counts.set(note, (counts.get(note) ?? 0) - 1);
  return new Set([...counts].flatMap(([note, count]) => (note && count > 0 ? note : [])));
}

/** How much further than the library the operator indents each level that is open. */
class Margins {
  #levels: { indent: number; shift: number }[] = [];

  learn(library: Line, own: Line): void {
    const indent = indentOf(library);
    this.#levels = [
      ...this.#levels.filter((level) => level.indent < indent),
      { indent, shift: indentOf(own) - indent },
    ];
  }

  place(line: Line): Line {
    const indent = indentOf(line);
    this.#levels = this.#levels.filter((level) => level.indent <= indent);
    const margin = ' '.repeat(Math.max(0, indent + (this.#levels.at(-1)?.shift ?? 0)));
    return hasCode(line)
      ? { ...line, code: margin + line.code.slice(indent) }
      : { code: '', comment: margin + noteOf(line) };
  }
}
