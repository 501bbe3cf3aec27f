// The YAML library rewrites a whole file in its own layout, and moves comments. To keep the operator's layout, we
// compare the library's text before and after an edit, and make only those changes to the operator's lines.
import { diffArrays } from 'diff';
import { CST, Lexer } from 'yaml';

/** A diff that needs more edits than this is given up, since it would be slow. */
const LIMITS = { maxEditLength: 2000 };
const MARKERS: string[] = [CST.DOCUMENT, CST.FLOW_END, CST.SCALAR];

interface Line {
  code: string;
  /** It includes the spaces before the `#`. */
  comment: string;
}

/** What the edit did to one of the library's lines. */
interface LineEdit {
  before: Line;
  /** A removed line has none. */
  after?: Line;
  /** The new lines that follow it. */
  added: Line[];
}

/** Some of the operator's lines, with the edits of the library's lines that say the same. */
interface Hunk {
  own: Line[];
  edits: LineEdit[];
}

const hasCode = ({ code }: Line) => code !== '';
const wholeLine = ({ code, comment }: Line) => code + comment;
const commentOf = ({ comment }: Line) => comment.trim();
const indentOf = (line: Line) => wholeLine(line).search(/[^ ]|$/);

/**
 * Changes `written` in the way that the library's text changed from `before` to `after`. It only compares lines, so
 * the caller must check that the result means the same as `after`.
 */
export function keepLines(written: string, before: string, after: string): string | undefined {
  const [own, base, edited] = [linesOf(written.replace(/\n$/, '')), linesOf(before), linesOf(after)];
  const oldComments = new Set(['', ...base.map(commentOf)]);
  const edits = editsOf(
    base.filter(hasCode),
    edited.filter((line) => hasCode(line) || !oldComments.has(commentOf(line))),
  );
  const hunks = edits && hunksOf(own.filter(hasCode), edits);
  if (!hunks) return undefined;

  const removed = removedComments(base, edited);
  const { replacements, insertions } = planChanges(hunks, removed);
  const remaining = new Set(edited.map(commentOf));
  const result: Line[] = [];
  let pending = insertions.get(undefined) ?? [];
  for (const line of own) {
    if (!hasCode(line) && removed.has(commentOf(line)) && !remaining.has(commentOf(line))) continue;
    // A comment that is indented deeper than the new lines belongs to what is above them.
    const isDeeper = pending[0] && !hasCode(line) && indentOf(line) > indentOf(pending[0]);
    if (!isDeeper) result.push(...pending.splice(0));
    result.push(...(replacements.get(line) ?? [line]));
    pending = insertions.get(line) ?? pending;
  }
  return `${[...result, ...pending].map(wholeLine).join('\n')}\n`;
}

/**
 * Finds the lines that replace each of the operator's lines, and those to insert after it. Insertions at the top of
 * the file have the key `undefined`.
 */
function planChanges(hunks: Hunk[], removed: ReadonlySet<string>) {
  const replacements = new Map<Line, Line[]>();
  const insertions = new Map<Line | undefined, Line[]>();
  const addedComments = new Set(hunks.flatMap(({ edits }) => edits.flatMap(({ added }) => added.map(commentOf))));
  const indentation = new Indentation();
  let last: Line | undefined;
  for (const { own, edits } of hunks) {
    if (own[0] && edits[0]) indentation.learn(edits[0].before, own[0]);
    last = own.at(-1) ?? last;
    const isUnchanged = edits.every(
      (edit) => edit.after?.code === edit.before.code && (edit === edits.at(-1) || edit.added.length === 0),
    );
    const libraryLines = isUnchanged
      ? (edits.at(-1)?.added ?? [])
      : edits.flatMap(({ after, added }) => (after ? [after, ...added] : added));
    const newLines = libraryLines.map((line) => indentation.apply(line));

    for (const line of isUnchanged ? [] : own) {
      const replacement = line === own[0] ? newLines.shift() : undefined;
      replacements.set(line, replacement ? [replacement] : []);
      const comment = commentOf(line);
      if (!comment) continue;
      // The line's comment keeps its spacing. If the library has put it elsewhere, it stays here instead.
      const withSameComment = [replacement, ...newLines].find((other) => other && commentOf(other) === comment);
      if (withSameComment) withSameComment.comment = line.comment;
      else if (removed.has(comment) || addedComments.has(comment)) continue;
      else if (replacement && !replacement.comment) replacement.comment = line.comment;
      else replacements.get(line)?.push({ code: '', comment: ' '.repeat(indentOf(line)) + comment });
    }
    insertions.set(last, [...(insertions.get(last) ?? []), ...newLines]);
  }
  return { replacements, insertions };
}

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
function editsOf(base: Line[], edited: Line[]): LineEdit[] | undefined {
  const keyOf = (line: Line) => /^ *[\w-]+:(?= |$)/.exec(line.code)?.[0] ?? (line.code || line.comment);
  const runs = diffArrays(base.map(keyOf), edited.map(keyOf), LIMITS);
  if (!runs) return undefined;
  const edits: LineEdit[] = base.map((before) => ({ before, added: [] }));
  let [from, to] = [0, 0];
  for (const { added, removed, count } of runs) {
    const lines = removed ? [] : edited.slice(to, to + count);
    if (added) edits[from - 1]?.added.push(...lines);
    else for (const [index, edit] of edits.slice(from, from + count).entries()) edit.after = lines[index];
    from += added ? 0 : count;
    to += lines.length;
  }
  return edits;
}

function hunksOf(own: Line[], edits: LineEdit[]): Hunk[] | undefined {
  const bare = ({ code }: Line) => code.replace(/\s/g, '');
  const runs = diffArrays(
    own.map(bare),
    edits.map(({ before }) => bare(before)),
    LIMITS,
  );
  if (!runs) return undefined;
  const hunks: Hunk[] = [];
  let [from, to] = [0, 0];
  for (const [index, { added, removed, count }] of runs.entries()) {
    const lines = added ? [] : own.slice(from, from + count);
    const matching = removed ? [] : edits.slice(to, to + count);
    if (added && runs[index - 1]?.removed) hunks.at(-1)?.edits.push(...matching);
    else if (added || removed) hunks.push({ own: lines, edits: matching });
    else for (const [at, line] of lines.entries()) hunks.push({ own: [line], edits: matching.slice(at, at + 1) });
    from += lines.length;
    to += matching.length;
  }
  return hunks;
}

/** The comments that the edit removed along with their values. */
function removedComments(base: Line[], edited: Line[]): Set<string> {
  const counts = new Map<string, number>();
  for (const comment of base.map(commentOf)) counts.set(comment, (counts.get(comment) ?? 0) + 1);
  for (const comment of edited.map(commentOf)) counts.set(comment, (counts.get(comment) ?? 0) - 1);
  return new Set([...counts].flatMap(([comment, count]) => (comment && count > 0 ? comment : [])));
}

/** Indents new lines as the operator does. For each open level, it keeps the difference from the library's indent. */
class Indentation {
  #levels: { indent: number; shift: number }[] = [];

  learn(library: Line, own: Line): void {
    const indent = indentOf(library);
    this.#levels = [
      ...this.#levels.filter((level) => level.indent < indent),
      { indent, shift: indentOf(own) - indent },
    ];
  }

  apply(line: Line): Line {
    const indent = indentOf(line);
    this.#levels = this.#levels.filter((level) => level.indent <= indent);
    const margin = ' '.repeat(Math.max(0, indent + (this.#levels.at(-1)?.shift ?? 0)));
    return hasCode(line)
      ? { ...line, code: margin + line.code.slice(indent) }
      : { code: '', comment: margin + commentOf(line) };
  }
}
