// The lines that the judge works on, and what it knows of them. The keys are part of the store's format.
import type { PageSource } from '../../../model/source.js';
import { withoutRelativeTimes } from './relative-times.js';

/** A line of a page that counts under the operator's rules. */
export interface PageLine {
  text: string;
  /** The path of tags above it, such as `/main/ul/li`. A picture's place ends in `img`, and its text is its address. */
  place: string;
}

/** A line with what earlier checks have learnt. A line that replaces it inherits its `mark` and its `rule`. */
export interface KnownLine extends PageLine {
  /** When we first saw this text here. */
  since?: number;
  mark?: Mark;
  /** The operator's pattern that named this place. */
  rule?: { key: 'ignoreText' | 'countText'; pattern: string };
}

/** How a place has changed recently. A *move* is one change of its text. */
export interface Mark {
  movedAt: number;
  /** The template that its recent texts share. See `template.ts`. */
  frame: string;
  /** Its recent moves, newest first, with the number of a scheduled `check`. `isNumber` means only numbers changed. */
  moves: { time: number; check?: number; isNumber: boolean }[];
  /** When each of its numbers last moved, if it has several. */
  numbers?: number[];
  /** Why it is muted: it differs between looks, or its numbers or its words keep changing, or it is today's date. */
  muted?: 'random' | 'numbers' | 'words' | 'date';
}

/** What one check of a page hands on to the next. */
export interface Memory {
  /** What the next check compares with. Where a change still waits, these are the lines from before that change. */
  lines: KnownLine[];
  /** The addresses that its links lead to. */
  links: string[];
  /** When each line or version that left the page in the last day was last seen. `returns.ts` makes the ids. */
  recent: Record<string, number>;
  /** When each change that waits becomes news, by the same ids. */
  waiting: Record<string, number>;
}

export const isIgnored = ({ rule }: KnownLine): boolean => rule?.key === 'ignoreText';

/** Whether a change of this line is expected, and so is no news. */
export const isNoisy = (line: KnownLine): boolean => (line.rule ? isIgnored(line) : line.mark?.muted !== undefined);

export const isPicture = ({ place }: PageLine): boolean => place.endsWith('/img');

/** The place of the line's parent element. */
export const parentOf = ({ place }: PageLine): string => place.slice(0, Math.max(place.lastIndexOf('/'), 0));

/** Whether the line is one item of a list, a table or a gallery. */
export const isItem = ({ place }: PageLine): boolean => /\/(li|tr|dd|dt|img)$/.test(place);

/** Gives the key that lines are compared by. A picture's host is ignored, since a site may have several servers. */
export const keyUnder =
  ({ changes }: Pick<PageSource, 'changes'>) =>
  (line: PageLine): string => {
    if (isPicture(line)) return `\t${line.text.replace(/(^| )(?:https?:)?\/\/[^/ ]*/gi, '$1')}`;
    return changes === 'exact' ? line.text : withoutRelativeTimes(line.text);
  };

/** Splits lines into runs of neighbours that have the same place, or the same result of `groupOf`. */
export function runsOf<L extends PageLine>(lines: readonly L[], groupOf = (line: L): unknown => line.place): L[][] {
  const runs: L[][] = [];
  let last: unknown;
  for (const line of lines) {
    const group = groupOf(line);
    if (group !== last || !runs.at(-1)?.push(line)) runs.push([line]);
    last = group;
  }
  return runs;
}
