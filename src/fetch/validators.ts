import type { IncomingHttpHeaders } from 'node:http';
import { DAY } from '../base/units.js';
import { parseDate } from '../formats/date/parse.js';
import type { Validators } from './types.js';

/** A server's validator can get stuck while its file changes, so after this long we fetch without validators. */
const MAX_AGE = DAY;

/** A fragment is never sent, so URLs that differ only in it share their validators. */
const addressOf = (url: URL) => url.href.replace(/#.*/, '');

export function conditionalHeaders(url: URL, validators: Validators | undefined): Record<string, string> | undefined {
  if (validators?.url !== addressOf(url) || Math.abs(Date.now() - validators.fetchedAt) > MAX_AGE) return undefined;
  const { etag, lastModified } = validators;
  if (!etag && !lastModified) return undefined;
  return { ...(etag && { 'if-none-match': etag }), ...(lastModified && { 'if-modified-since': lastModified }) };
}

/** A 304 replaces the validators that it names. It keeps `fetchedAt`, so that the whole file is still fetched daily. */
export function validatorsAfter304(known: Validators, url: URL, headers: IncomingHttpHeaders): Validators {
  const { etag, lastModified } = validatorsOf(url, headers);
  return { ...known, etag: etag || known.etag, lastModified: lastModified || known.lastModified };
}

export function validatorsOf(url: URL, headers: IncomingHttpHeaders): Validators {
  const fetchedAt = Date.now();
  const lastModified = headers['last-modified'];
  // A date far in the future would make every later version look old, so it is never sent back.
  const isStuck = (parseDate(lastModified ?? '') ?? 0) > fetchedAt + DAY;
  return { url: addressOf(url), etag: headers.etag, lastModified: isStuck ? undefined : lastModified, fetchedAt };
}
