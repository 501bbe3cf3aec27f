import { DAY, SECOND } from '../../base/units.js';
import { parseDate } from './parse.js';

/** The longest wait that a server can ask of us. */
export const MAX_RETRY_AFTER = DAY;

/** How long a `Retry-After` header, in seconds or as a date, asks us to wait. */
export function parseRetryAfter(value: string, now: number): number | undefined {
  const time = /^\d+(\.\d+)?$/.test(value) ? now + Math.ceil(Number(value) * SECOND) : parseDate(value);
  return time === undefined ? undefined : Math.min(Math.max(time - now, 0), MAX_RETRY_AFTER);
}
