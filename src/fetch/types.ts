import type { IncomingHttpHeaders } from 'node:http';
import { HinadError } from '../base/errors.js';
import type { Text } from '../i18n/message.js';
import type { Cookies } from './cookies.js';

/** Opaque strings, sent back exactly as they came, and only to the address that gave them. */
export interface Validators {
  /** The address that gave them. Older stores lack it. */
  url?: string;
  etag?: string;
  lastModified?: string;
  /** When the whole body last came. */
  fetchedAt: number;
}

export interface FetchOptions {
  /** An address learnt on the way, instead of the source's own. */
  url?: string;
  method?: 'GET' | 'HEAD';
  /** It is sent by POST, to wherever redirects lead, and any success will do. */
  form?: URLSearchParams;
  accept?: string;
  validators?: Validators;
  /** A lower limit than `network.maxSize`. */
  maxSize?: number;
  /** Ask the server to hold a conditional request for this long. */
  wait?: number;
  /** The `A-IM` of a conditional request: the deltas that the caller can apply. */
  deltas?: string;
  /** Shared by the files that make up one page or feed. Without it, a fetch has cookies of its own. */
  cookies?: Cookies;
  /** It is for a page that keeps to robots.txt, under `network.robots`. */
  obeysRobots?: boolean;
  /** Goes before waiting pages and feeds. */
  urgent?: boolean;
  signal?: AbortSignal;
}

export interface Fetched {
  /** The address that answered, after any redirects. */
  url: string;
  /** Unpacked. Undefined if nothing changed since the validators were given. */
  body: Buffer | undefined;
  /** The body is a delta from the version that the validators name. */
  isDelta?: boolean;
  headers: IncomingHttpHeaders;
  validators: Validators;
  /** It is known not to come from a public address. */
  isPrivate: boolean;
  /** Where permanent redirects led. */
  movedTo?: string;
}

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
