import type { IncomingHttpHeaders } from 'node:http';
import { HinadError } from '../../formats/errors.js';

/** Opaque strings, sent back exactly as they came. */
export interface Validators {
  etag?: string;
  lastModified?: string;
  /** When the whole body last came. */
  fetchedAt: number;
}

export interface FetchOptions {
  /** An address learnt on the way, instead of the source's own. */
  url?: string;
  method?: 'GET' | 'HEAD';
  accept?: string;
  validators?: Validators;
  /** A lower limit than `network.maxSize`. */
  maxSize?: number;
  /** Ask the server to hold a conditional request for this long. */
  wait?: number;
  /** Goes before waiting pages and feeds. */
  urgent?: boolean;
  signal?: AbortSignal;
}

export interface Fetched {
  /** The address that answered, after any redirects. */
  url: string;
  /** Unpacked. Undefined if nothing changed since the validators were given. */
  body: Buffer | undefined;
  headers: IncomingHttpHeaders;
  validators: Validators;
  /** Where permanent redirects led. */
  movedTo?: string;
}

export class FetchError extends HinadError {
  /** The HTTP status, if a server answered. */
  readonly status: number | undefined;
  /** The server asked us not to come back before this time. */
  readonly notBefore: number | undefined;

  constructor(message: string, details: { status?: number; notBefore?: number } = {}) {
    super(message);
    this.status = details.status;
    this.notBefore = details.notBefore;
  }
}
