/** One thing to tell. Every text is plain and on one line. The keys are part of the store's format. */
export interface Notice {
  kind: 'page' | 'entry' | 'failure' | 'test';
  title: string;
  /** The name of an entry's feed. */
  feed?: string;
  url: string;
  /** What changed, or why the source fails. */
  excerpt?: string;
  /** What a page's value was before. */
  previous?: string;
  /** The failure is that the watched part of a page has gone, and is told at once. */
  isPartGone?: boolean;
  time: number;
}

/** A notice as it is sent. Only a test notice has no id. */
export interface SentNotice extends Notice {
  id?: number;
  /** Of a failure: every source that it stands for, the first among them. */
  sources?: Notice[];
}

/** A notice, and where a recipient's `match` finds the rest of what is new. */
export interface Finding extends Notice {
  /** The whole of an entry. */
  html?: string;
  /** Our own checks found the page's changes, after this time. */
  changedSince?: number;
}

export interface QueuedNotice extends Notice {
  /** It is never used twice, so a receiver can know a notice that comes again. */
  id: number;
}

/** The last of some failed tries to send. The keys are part of the store's format. */
export interface DeliveryFailure {
  /** How many tries in a row have failed. */
  count: number;
  time: number;
  error: string;
  /** How long the recipient asked us to wait. */
  retryAfter?: number;
  /** The recipient is not to be tried again before a start or an edit of the settings. */
  isFinal?: boolean;
}

/** What waits for one recipient. */
export interface Backlog {
  size: number;
  /** When its first and last notices were queued. */
  oldest: number;
  newest: number;
  failure?: DeliveryFailure;
}

/** One address of a mail that did not take what the others took. */
export interface Miss {
  /** Its place among the mail's addresses, counted from 0. */
  address: number;
  error: string;
  isDeferred: boolean;
}
