import { lineAt } from '../../base/text.js';
import type { Message } from '../../i18n/message.js';
import type { DecodedText } from '../charset/decode.js';
import { type Problem, report } from '../problems.js';

/** What is wrong with a feed or a list. Places are given as offsets in its text. */
export class Faults {
  readonly problems: Problem[] = [];
  /** Those of the problems by which something is lost or may be misread. The operator is told of these unasked. */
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

  /** Each kind of fault is reported once, at its first place. */
  repaired(offset: number, fault: string): void {
    if (this.#repaired.has(fault)) return;
    this.#repaired.add(fault);
    this.warn(offset, `${fault}; this was repaired`);
  }

  doubt(offset: number, severity: Problem['severity'], message: Message): void {
    for (const list of [this.problems, this.doubts]) report(list, this.#lineAt(offset), severity, message);
  }

  /** Counts on from the last place, so that many faults cost one pass. */
  #lineAt(offset: number): number {
    const from = offset >= this.#last.offset ? this.#last : { offset: 0, line: 1 };
    const between = this.#text.slice(from.offset, Math.max(offset, 0));
    this.#last = { offset: Math.max(offset, 0), line: from.line + lineAt(between, between.length) - 1 };
    return this.#last.line;
  }
}
