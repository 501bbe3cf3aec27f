import { wordBriefly } from '../../base/text.js';
import { DAY, HOUR } from '../../base/units.js';
import { find } from '../../i18n/message.js';
import type { Notice } from '../../model/notice.js';
import type { Health, Source } from '../../model/source.js';

/** Sources whose failures began this close together are told of together. */
const TOGETHER = HOUR;

/** A run of failures. The keys are part of the store's format. */
export interface FailureMark {
  since: number;
  /** Where the day counts from while the clock is set back to before `since`. */
  setBackTo?: number;
  isTold?: boolean;
}

/** The day counts from the first failure, not the last success, which is old after any long pause. */
export function failureNews(
  source: Source,
  { failures, lastTry = 0, lastSuccess = 0, error }: Health,
  before: FailureMark | undefined,
  now: number,
  hasAlarm: boolean,
): { mark?: FailureMark; notices: Notice[] } {
  if (failures === 0) return { notices: [] };
  if (before?.isTold) return { mark: before, notices: [] };
  // A machine that starts in the past, before its network is up, must not count the years until its clock is set.
  const since = before?.since ?? Math.max(now, lastSuccess);
  const setBackTo = now < since ? Math.min(before?.setBackTo ?? now, now) : undefined;
  const start = setBackTo ?? since;
  const isPartGone = error && find(error, 'part-gone') ? true : undefined;
  const isDue = isPartGone || (hasAlarm ? now + TOGETHER : Math.min(lastTry, now)) - start >= DAY;
  if (!isDue) return { mark: { since, setBackTo }, notices: [] };
  const title = (source.kind !== 'peer' && source.title) || source.name;
  return {
    mark: { since, isTold: true },
    notices: [
      { kind: 'failure', title, url: source.label, excerpt: error && wordBriefly(error), isPartGone, time: start },
    ],
  };
}
