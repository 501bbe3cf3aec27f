// The types that the rules for news and noise share.
import type { Step } from './align.js';
import type { KnownLine } from './lines.js';
import type { CheckTime } from './marks.js';

/** If more lines than this change, all of it is news, since looking for noise would take too long. */
export const MAX_JUDGED_LINES = 5000;

/** A step of the alignment, with the verdict on it. */
export interface Change extends Step {
  /** A change that `waits` becomes news only if a later check still finds it. */
  kind: 'same' | 'noise' | 'waits' | 'news';
  /** The `after` line, with what is now known of it. */
  line?: KnownLine;
  /** For a text that many records share, such as `Sold out`, this is the line above, which identifies the record. */
  owner?: string;
  /** When a change that waits becomes news. */
  due?: number;
  /** It waits because it only brings back what the page had recently. */
  isReturn?: boolean;
  /** It may still be noise, because it has had to wait, or because other lines in its place differ between looks. */
  isDoubtful?: boolean;
}

/** How one check compares two versions. */
export interface Comparison extends CheckTime {
  /** Lines with the same key are the same. */
  keyOf(line: KnownLine): string;
  /** Every difference is news at once, and no line is muted. */
  isLiteral: boolean;
}
