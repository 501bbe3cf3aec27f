import type { IncomingHttpHeaders } from 'node:http';
import { HinadError } from '../base/errors.js';
import type { Text } from '../i18n/message.js';
import type { Cookies } from './cookies.js';

/** A response's `ETag` and `Last-Modified`. They are sent back exactly as they came, and only to the same URL. */
export interface Validators {
  /** The URL that gave them. Older stores lack it. */
  url?: string;
  etag?: string;
  lastModified?: string;
  /** When the whole body was last fetched. */
  fetchedAt: number;
}

export interface FetchOptions {
  /** A URL to fetch instead of the source's own, such as a frame's. */
  url?: string;
  method?: 'GET' | 'HEAD';
  /** A form to POST, also after a redirect. Any 2xx status then counts as success. */
  form?: URLSearchParams;
  accept?: string;
  validators?: Validators;
  /** A lower limit than `network.maxSize`. */
  maxSize?: number;
  /** Asks the server to hold a conditional request for this long. */
  wait?: number;
  /** The `A-IM` of a conditional request: the deltas that the caller can apply. */
  deltas?: string;
  /** The files of one page or feed share their cookies. Without this, a fetch has its own. */
  cookies?: Cookies;
  /** Whether to obey robots.txt, provided that `network.robots` is on. */
  obeysRobots?: boolean;
  /** The request is queued ahead of those for pages and feeds. */
  urgent?: boolean;
  signal?: AbortSignal;
}

export interface Fetched {
  /** The address that answered, after any redirects. */
  url: string;
  /** The unpacked body, or undefined if the validators show that nothing has changed. */
  body: Buffer | undefined;
  /** The body is a delta from the version that the validators name. */
  isDelta?: boolean;
  headers: IncomingHttpHeaders;
  validators: Validators;
  /** It is known to come from a local file or a private address. */
  isPrivate: boolean;
  /** Where permanent redirects led. */
  movedTo?: string;
}

export type FetchedBody = Fetched & { body: Buffer };

export class FetchError extends HinadError {
  /** The HTTP status, if a server answered. */
  readonly status: number | undefined;
  /** The server asked us not to come back before this time. */
  readonly notBefore: number | undefined;

  constructor(text: Text, details: { status?: number; notBefore?: number } = {}) {
    super(text);
    this.status = details.status;
    this.notBefore = details.notBefore;
  }
}

/** robots.txt forbids the address. */
export class ForbiddenByRobots extends FetchError {}
