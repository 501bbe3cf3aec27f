import { wordBriefly } from '../../base/text.js';
import { DAY, HOUR } from '../../base/units.js';
import { find } from '../../i18n/message.js';
import type { Notice } from '../../model/notice.js';
import type { Health, Source } from '../../model/source.js';

/** Sources whose failures began within this time of each other are reported together. */
const TOGETHER = HOUR;

/** What is remembered about a run of failures. The keys are part of the store's format. */
export interface FailureMark {
  since: number;
  /** Replaces `since` while the clock is set back to an earlier time. */
  setBackTo?: number;
  isTold?: boolean;
}

/** Reports a source that has failed for a day. That counts from the first failure, since the node may have been off. */
export function failureNews(
  source: Source,
  { failures, lastTry = 0, lastSuccess = 0, error }: Health,
  before: FailureMark | undefined,
  now: number,
  isReportingFailure: boolean,
): { mark?: FailureMark; notices: Notice[] } {
  if (failures === 0) return { notices: [] };
  if (before?.isTold) return { mark: before, notices: [] };
  // A machine may boot with its clock years behind and no network. Those years must not count once the clock is set.
  const since = before?.since ?? Math.max(now, lastSuccess);
  const setBackTo = now < since ? Math.min(before?.setBackTo ?? now, now) : undefined;
  const start = setBackTo ?? since;
  const isPartGone = error && find(error, 'part-gone') ? true : undefined;
  const isDue = isPartGone || (isReportingFailure ? now + TOGETHER : Math.min(lastTry, now)) - start >= DAY;
  if (!isDue) return { mark: { since, setBackTo }, notices: [] };
  const title = (source.kind !== 'peer' && source.title) || source.name;
  return {
    mark: { since, isTold: true },
    notices: [
      { kind: 'failure', title, url: source.label, excerpt: error && wordBriefly(error), isPartGone, time: start },
    ],
  };
}
