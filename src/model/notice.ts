/** One piece of news for a recipient. Every text is plain and on one line. The keys are part of the store's format. */
export interface Notice {
  kind: 'page' | 'entry' | 'failure' | 'test';
  title: string;
  /** The name of an entry's feed. */
  feed?: string;
  url: string;
  /** What changed, or why the source fails. */
  excerpt?: string;
  /** The earlier value, for a page that is watched for one value. */
  previous?: string;
  /** The watched part of a page has gone. Such a failure is reported at once. */
  isPartGone?: boolean;
  time: number;
}

/** A notice as it is sent. Only a test notice has no id. */
export interface SentNotice extends Notice {
  id?: number;
  /** A failure notice may cover several sources. This lists them all, including the first. */
  sources?: Notice[];
}

/** A notice, with the further content that a recipient's `match` is tested against. */
export interface Finding extends Notice {
  /** The full content of an entry. */
  html?: string;
  /** If our own checks found the page's changes, those after this time are the new ones. */
  changedSince?: number;
}

export interface QueuedNotice extends Notice {
  /** An id is never used twice, so a receiver can recognise a notice that is sent again. */
  id: number;
}

/** The latest failure to send to a recipient. The keys are part of the store's format. */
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

/** The notices that are queued for one recipient. */
export interface Backlog {
  size: number;
  /** When its first and last notices were queued. */
  oldest: number;
  newest: number;
  failure?: DeliveryFailure;
}

/** An address that refused a mail which the other addresses accepted. */
export interface Miss {
  /** Its position among the mail's addresses, counted from 0. */
  address: number;
  error: string;
  isDeferred: boolean;
}
