// Reads a page together with its frames and the targets of its refreshes.
import { asBuffer } from '../../base/bytes.js';
import { FormatError } from '../../base/errors.js';
import { quote } from '../../base/text.js';
import { isGate } from '../../formats/html/gate.js';
import type { Line } from '../../formats/html/text-collector.js';
import { distinct, msg, type Text } from '../../i18n/message.js';
import { publicLabel } from '../../model/access.js';
import type { PageSource } from '../../model/source.js';
import type { Download } from '../reader.js';
import type { PageLine } from './news/lines.js';
import { type Markup, opaquePart, type Part, readPart } from './part.js';

const MAX_PARTS = 12;
const MAX_DEPTH = 4;

/** A file, or the date of one that is too large to read, or the reason why it could not be fetched. */
export type PartInput = Download | { modified: number } | { error: Text };

/** A page's files, by the URL that was requested. The page itself comes first. */
export type Files = ReadonlyMap<string, PartInput>;

type Fallback = (url: string) => PartInput | undefined;

export interface PageParts {
  parts: Map<string, Part>;
  /** The files that the parts were read from. */
  files: Map<string, PartInput>;
  markup: Markup[];
  /** The URLs that the page leads to, and that have not been fetched yet. */
  needs: string[];
  notes: Text[];
}

/** Reads a page and what it leads to, breadth first. `fallback` gives a file to use in place of one that fails. */
export function gatherParts(source: PageSource, files: Files, fallback?: Fallback): PageParts {
  const gathered: PageParts = { parts: new Map(), files: new Map(), markup: [], needs: [], notes: [] };
  const { parts, needs, notes } = gathered;
  const [location = source.location] = files.keys();
  const depths = new Map([[location, 0]]);
  let firstError: Text | undefined;

  const read = (url: string, input: PartInput): Part => {
    if ('error' in input) throw new FormatError(input.error);
    if ('modified' in input) {
      gathered.files.set(url, input);
      return opaquePart(`(a file over the size limit, of ${new Date(input.modified).toISOString()})`);
    }
    const [part, text] = readPart(source, input);
    gathered.files.set(url, input);
    if (text) gathered.markup.push(text);
    if (text?.doubt) notes.push(text.doubt);
    if (!source.command && isGate(asBuffer(input.body), input.url, url)) notes.push(msg('gate'));
    return part;
  };
  const readOrFallBack = (url: string, input: PartInput): Part | undefined => {
    try {
      return read(url, input);
    } catch (error) {
      if (url === location || !(error instanceof FormatError)) throw error;
      const message = msg('part-failed', { url: quote(publicLabel(url)), reason: error.text });
      notes.push(message);
      firstError ??= message;
      // Without its last text, the failure would look like a change.
      const last = fallback?.(url);
      return last && read(url, last);
    }
  };

  for (const [url, depth] of depths) {
    const input = files.get(url);
    if (!input) needs.push(url);
    const part = input && readOrFallBack(url, input);
    if (!part) continue;
    parts.set(url, part);
    for (const next of part.leadsTo.filter((target) => !depths.has(target))) {
      if (depths.size < MAX_PARTS && depth < MAX_DEPTH) depths.set(next, depth + 1);
      else notes.push(msg('many-parts', { files: MAX_PARTS, depth: MAX_DEPTH }));
    }
  }
  // A page with no text of its own, such as a frameset, has not been checked at all if all its parts failed.
  const further = [...files].slice(1);
  const page = parts.get(location);
  const hasOwnText = page?.lines.some(({ text }) => text) && !page.isRefresh;
  if (firstError && needs.length === 0 && !hasOwnText && further.every(([, input]) => 'error' in input))
    throw new FormatError(firstError);
  return { ...gathered, notes: distinct(notes) };
}

export const rawLinesOf = ({ parts }: PageParts): Line[] =>
  ([] as Line[]).concat(...Array.from(parts.values(), ({ lines }) => lines));

/** Makes each picture a line of its own, after the text that it stands beside. */
export function pageLinesOf(lines: readonly Line[]): PageLine[] {
  const all: PageLine[] = [];
  for (const { text, place = '', pictures } of lines) {
    if (text) all.push({ text, place });
    for (const address of pictures ?? []) all.push({ text: address, place: `${place}/img` });
  }
  return all;
}

/** The lines of the whole page, whatever part of it is selected. Only ignored lines are left out. */
export const wholePageOf = (page: PageParts): PageLine[] =>
  pageLinesOf(rawLinesOf(page).filter(({ leftOut }) => !leftOut?.startsWith('ignore')));

export function titleOf({ parts }: PageParts): string | undefined {
  const all = [...parts.values()];
  return (all.find(({ title, isRefresh }) => title && !isRefresh) ?? all[0])?.title;
}
