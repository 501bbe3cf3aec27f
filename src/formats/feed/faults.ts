import { lineAt } from '../../base/text.js';
import type { Message } from '../../i18n/message.js';
import type { DecodedText } from '../charset/decode.js';
import { type Problem, report } from '../problems.js';

/** Collects the problems of a feed or an OPML list. Positions are given as offsets in its text. */
export class Faults {
  readonly problems: Problem[] = [];
  /** The problems that may lose or garble content. These are shown in the source's status, and not only by `check`. */
  readonly doubts: Problem[] = [];
  readonly #text: string;
  readonly #repaired = new Set<string>();
  #last = { offset: 0, line: 1 };

  constructor({ text, charset, doubt }: DecodedText) {
    this.#text = text;
    if (doubt) for (const list of [this.problems, this.doubts]) list.push(doubt);
    const broken = text.indexOf('\ufffd');
    if (broken >= 0) this.warn(broken, `a character is not valid in ${charset}`);
  }

  warn(offset: number, message: string): void {
    report(this.problems, this.#lineAt(offset), 'warning', message);
  }

  /** Reports a fault that was repaired. Each kind is reported only at its first position. */
  repaired(offset: number, fault: string): void {
    if (this.#repaired.has(fault)) return;
    this.#repaired.add(fault);
    this.warn(offset, `${fault}; this was repaired`);
  }

  doubt(offset: number, severity: Problem['severity'], message: Message): void {
    for (const list of [this.problems, this.doubts]) report(list, this.#lineAt(offset), severity, message);
  }

  /** Counts lines from the previous position, so that many faults together cost one pass over the text. */
  #lineAt(offset: number): number {
    const from = offset >= this.#last.offset ? this.#last : { offset: 0, line: 1 };
    const between = this.#text.slice(from.offset, Math.max(offset, 0));
    this.#last = { offset: Math.max(offset, 0), line: from.line + lineAt(between, between.length) - 1 };
    return this.#last.line;
  }
}
