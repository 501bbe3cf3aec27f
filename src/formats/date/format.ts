import { SECOND } from '../../base/units.js';
import { offsetAt } from './zone.js';

export const toRfc1123 = (time: number): string => new Date(time).toUTCString();

export const toRfc3339 = (time: number): string => `${new Date(time).toISOString().slice(0, -5)}Z`;

/** Formats a time as the local time of `zone`, such as `2026-12-21 09:30`. */
export function toWallTime(time: number, zone: string): string {
  return new Date(time + offsetAt(time, zone)).toISOString().slice(0, 16).replace('T', ' ');
}

/** Rounds down to a second, since HTTP and Hina-Di dates have no fractions. */
export const wholeSecond = (time: number): number => Math.floor(time / SECOND) * SECOND;

/** Formats a time for JSON, where a missing time is null. */
export const toRfc3339OrNull = (time: number | undefined): string | null =>
  time !== undefined && Number.isFinite(time) ? toRfc3339(time) : null;
