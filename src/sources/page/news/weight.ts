// Measures how much of a page some lines are. Weights are in UTF-8 bytes, so that a Japanese character weighs about as
// much as the letters that would say the same.
import { isPicture, type PageLine } from './lines.js';

const MENU_ITEM = 20;
const PICTURE = 30;
/** A small part has at most a few sentences. */
const MAX_SMALL_PART = 400;
/** The rest of the page must have about two sentences for a part to be small. */
const MIN_REST = 50;

/** Menus have many short lines, which together should not outweigh one paragraph. */
function weightOfLine(line: PageLine): number {
  const bytes = Buffer.byteLength(line.text);
  return isPicture(line) ? PICTURE : Math.max(bytes - MENU_ITEM, bytes / 10);
}

export const weightOf = (lines: readonly PageLine[]): number =>
  lines.reduce((sum, line) => sum + weightOfLine(line), 0);

/** Whether a line is inside the page's `main` element. */
const isInMain = ({ place }: PageLine): boolean => /\/main(\/|$)/.test(place);

/** Weighs parts of one version of a page against the rest of it. */
export class PageWeight {
  readonly #page: number;
  readonly #main: number;

  constructor(lines: readonly PageLine[]) {
    this.#page = weightOf(lines);
    this.#main = weightOf(lines.filter(isInMain));
  }

  /** A part's share of the `main` element, or 0 if the page has none. */
  shareOfMain(part: readonly PageLine[]): number {
    return this.#main && weightOf(part.filter(isInMain)) / this.#main;
  }

  /** A part's share of the page or of the `main` element, whichever is larger. */
  shareOf(part: readonly PageLine[]): number {
    return Math.max(this.#page && weightOf(part) / this.#page, this.shareOfMain(part));
  }

  isSmall(part: readonly PageLine[]): boolean {
    const weight = weightOf(part);
    // Text under a new heading is more likely an article than an advert.
    const most = part.some(({ place }) => /\/h\d$/.test(place)) ? 1 / 4 : 1 / 2;
    return weight <= MAX_SMALL_PART && this.#page - weight >= MIN_REST && this.shareOf(part) <= most;
  }
}
