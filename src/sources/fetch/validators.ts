import type { IncomingHttpHeaders } from 'node:http';
import { parseDate } from '../../formats/date/parse.js';
import { DAY } from '../../formats/units.js';
import type { Validators } from './types.js';

/** A server's validator can get stuck while its file changes, so this often we ask without one. */
const MAX_AGE = DAY;

export function conditionalHeaders(validators: Validators | undefined): Record<string, string> {
  if (!validators || Math.abs(Date.now() - validators.fetchedAt) > MAX_AGE) return {};
  const { etag, lastModified } = validators;
  return { ...(etag && { 'if-none-match': etag }), ...(lastModified && { 'if-modified-since': lastModified }) };
}

export function validatorsOf(headers: IncomingHttpHeaders): Validators {
  const fetchedAt = Date.now();
  const lastModified = headers['last-modified'];
  // A date far ahead is stuck for certain, and would make every later version look old.
  const isStuck = (parseDate(lastModified ?? '') ?? 0) > fetchedAt + DAY;
  return { etag: headers.etag, lastModified: isStuck ? undefined : lastModified, fetchedAt };
}
