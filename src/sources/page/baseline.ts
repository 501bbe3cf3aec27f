// What a check compares a page with. After an edit of its rules or a move, its last bytes are read again for this.
import { isDeepStrictEqual } from 'node:util';
import { ignoreHinadError } from '../../base/errors.js';
import { lazy } from '../../base/lazy.js';
import type { KeptPage, PageSource } from '../../model/source.js';
import { applyRules } from './line-rules.js';
import { type History, type Observation, withWrittenDate } from './news/dates.js';
import type { Look } from './news/judge.js';
import type { Memory } from './news/lines.js';
import { withLinesReadAgain } from './news/returns.js';
import { type Files, gatherParts, type PageParts, type PartInput } from './parts.js';
import { type PageText, type Snapshot, unpackFiles, unpackJson } from './snapshot.js';
import { fileOfOlder, memoryOfOlder } from './upgrade.js';
import { writtenDates } from './written-date.js';

export interface BaselineTask {
  source: PageSource;
  /** A digest of the settings that shape its text. */
  rules: string;
  history: History;
  seen: Observation;
  kept: KeptPage;
  /** The page's title at the last check. It is needed only if the store has no snapshot. */
  title?: string;
  /** The files are byte for byte those of the last check. */
  isSameBytes?: boolean;
  /** The page's date, if what was fetched is a feed or an antenna file. */
  fileDate?: number;
}

/** The page at the last check. Its bytes are seldom needed, so they are unpacked on demand. */
export class Baseline {
  readonly snapshot: Snapshot | undefined;
  readonly #olderText: PageText | undefined;
  readonly #files = lazy(() => unpackFiles(this.task.kept.files));

  constructor(readonly task: BaselineTask) {
    const snapshot = unpackJson<Snapshot>(task.kept.snapshot);
    // The output of another command cannot be compared with this one's.
    this.snapshot = isDeepStrictEqual(snapshot?.command, task.source.command?.words) ? snapshot : undefined;
    this.#olderText = unpackJson<PageText>(task.kept.olderText);
  }

  /** Whether the page's rules or its address have changed since the last check. */
  get isEdited(): boolean {
    return this.snapshot !== undefined && this.snapshot.rules !== this.task.rules;
  }

  get hasMoved(): boolean {
    return this.isEdited && !this.#files().has(this.task.source.location);
  }

  readonly fileAt = (url: string): PartInput | undefined => this.#files().get(url) ?? fileOfOlder(this.#olderText, url);

  /** The page, read again from its last bytes. A frame that was not fetched then is taken from `present`. */
  page(present: Files): PageParts | undefined {
    if (!this.snapshot || this.#files().size === 0) return undefined;
    const newFrames = [...present].slice(1).filter(([url]) => !this.#files().has(url));
    return unlessFaulty(() => gatherParts(this.task.source, new Map([...this.#files(), ...newFrames])));
  }

  /** What the judge compares the page with. There is no `memory` if nothing is comparable, as at a first check. */
  forJudge(page: PageParts, look: Look): { memory?: Memory; history: History } {
    const { source, history, isSameBytes, fileDate } = this.task;
    const { snapshot } = this;
    if (!snapshot) {
      const older = isSameBytes ? undefined : this.#olderText;
      return { memory: older && memoryOfOlder(older, history, page, look), history };
    }
    const now = history.checkedAt ?? 0;
    // If the same bytes give another text, they are only decoded better, as after a corrected charset header.
    if (!this.isEdited)
      return { memory: isSameBytes ? withLinesReadAgain(snapshot, look, source, now) : snapshot, history };
    const before = fileDate === undefined ? this.page(page.files) : undefined;
    const again =
      before &&
      unlessFaulty(() => {
        const { look, dated } = applyRules(source, before);
        const { written } = writtenDates(source, dated, history, now);
        return {
          memory: withLinesReadAgain(snapshot, look, source, now),
          history: withWrittenDate(history, { now, written }),
        };
      });
    return again ?? { history };
  }
}

/** Returns undefined if `read` fails because of its input, as when a rule matches nothing. A bug is still thrown. */
export function unlessFaulty<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    return ignoreHinadError(error);
  }
}
