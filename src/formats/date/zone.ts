import { getOrCreate } from '../../base/lazy.js';
import { DAY, HOUR, MINUTE, SECOND } from '../../base/units.js';

// biome-ignore format: a table
const ZONE_HOURS: Record<string, number> = {
  Z: 0, UT: 0, UTC: 0, GMT: 0, WET: 0, BST: 1, WEST: 1, CET: 1, MET: 1, MEZ: 1, CEST: 2, MEST: 2, MESZ: 2,
  EET: 2, EEST: 3, MSK: 3,
  HKT: 8, SGT: 8, AWST: 8, JST: 9, KST: 9, ACST: 9.5, AEST: 10, AEDT: 11, NZST: 12, NZDT: 13,
  AST: -4, ADT: -3, EST: -5, EDT: -4, CST: -6, CDT: -5, MST: -7, MDT: -6, PST: -8, PDT: -7, AKST: -9, AKDT: -8, HST: -10,
};

/** How far east of GMT a zone such as `JST`, `+09:00` or `GMT+9` is. */
export function parseOffset(text: string): number | undefined {
  const named = ZONE_HOURS[text.toUpperCase()];
  if (named !== undefined) return named * HOUR;
  const [, sign, hours, minutes = '0'] = /^(?:GMT|UTC?)? ?([+-])(\d{1,2}):?([0-5]\d)?$/i.exec(text) ?? [];
  if (!(Number(hours) <= 23)) return undefined;
  return (sign === '-' ? -1 : 1) * (Number(hours) * HOUR + Number(minutes) * MINUTE);
}

/**
 * `Intl` reads these abbreviations as regions, while `ZONE_HOURS` has them as fixed offsets. For two of them `Intl`
 * even picks another part of the world. So each is replaced by the region that people mean.
 */
// biome-ignore format: a table
const REGIONS: Record<string, string> = {
  WET: 'Europe/Lisbon', BST: 'Europe/London', CET: 'Europe/Brussels', MET: 'Europe/Brussels', EET: 'Europe/Athens',
  AST: 'America/Halifax', CST: 'America/Chicago', PST: 'America/Los_Angeles',
};

/** Returns a name for the zone that `offsetAt` and `Intl` interpret in the same way. */
export const unambiguousZone = (zone: string): string => REGIONS[zone.toUpperCase()] ?? zone;

const formatters = new Map<string, Intl.DateTimeFormat>();

const createFormatter = (timeZone: string) =>
  new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' });
const formatterFor = (zone: string) => getOrCreate(formatters, zone, createFormatter);

/** Whether `zone` is an IANA name such as `Asia/Tokyo`. */
export function isNamedZone(zone: string): boolean {
  try {
    return Boolean(formatterFor(zone));
  } catch {
    return false;
  }
}

/** How far east of GMT `zone` is at `time`. The zone is an IANA name or an offset. */
export function offsetAt(time: number, zone: string): number {
  const fixed = parseOffset(zone);
  if (fixed !== undefined) return fixed;
  const [, sign, hours = 0, minutes = 0, seconds = 0] =
    /GMT([+-])(\d+):(\d+)(?::(\d+))?/.exec(formatterFor(zone).format(time)) ?? [];
  return (sign === '-' ? -1 : 1) * (Number(hours) * HOUR + Number(minutes) * MINUTE + Number(seconds) * SECOND);
}

/** Converts a local time in `zone` to Unix time. If the local time occurs twice, the earlier one is taken. */
export function fromWallTime(wallTime: number, zone: string): number {
  const before = wallTime - offsetAt(wallTime - DAY, zone);
  const after = wallTime - offsetAt(wallTime + DAY, zone);
  return [before, after].find((time) => time + offsetAt(time, zone) === wallTime) ?? before;
}
