// Each function reads one kind of value that a schema cannot check, or throws a ValueError for its path.
import { validateHeaderName, validateHeaderValue } from 'node:http';
import { describeError, ValueError } from '../base/errors.js';
import { parseDuration, parseSize } from '../base/units.js';
import { isWebUrl } from '../base/url.js';
import { charsetOf } from '../formats/charset/labels.js';
import { parseDate } from '../formats/date/parse.js';
import { isNamedZone, parseOffset } from '../formats/date/zone.js';
import { isSelector } from '../formats/html/selector.js';
import type { Code, Message } from '../i18n/message.js';
import { type Access, accessOf } from './access.js';
import { type Allowance, parseAllowance } from './allow-list.js';
import { isReservedName } from './document-names.js';
import type { ProxySetting } from './proxy.js';
import { isSchedule } from './schedule.js';

export type Path = ValueError['path'];

function fail(path: Path, code: Code, values?: Message['values']): never {
  throw new ValueError(path, { code, values });
}

/** Reads a value that may be left out. */
export function optional<V, T>(read: (value: V, path: Path) => T, value: V | undefined, path: Path): T | undefined {
  return value === undefined ? undefined : read(value, path);
}

/** Reads a list, or a single item as a list of one. */
export function each<T>(read: (value: string, path: Path) => T, value: string | string[] | undefined, path: Path): T[] {
  if (value === undefined) return [];
  return Array.isArray(value) ? value.map((item, index) => read(item, [...path, index])) : [read(value, path)];
}

export const duration = (text: string, path: Path): number => parseDuration(text) ?? fail(path, 'bad-duration');

export const size = (value: string | number, path: Path): number => parseSize(String(value)) ?? fail(path, 'bad-size');

export const date = (text: string, path: Path): number => parseDate(text) ?? fail(path, 'bad-date');

export const schedule = (text: string, path: Path): string => (isSchedule(text) ? text : fail(path, 'bad-schedule'));

export const namedZone = (text: string, path: Path): string => (isNamedZone(text) ? text : fail(path, 'bad-zone'));

export const zoneOrOffset = (text: string, path: Path): string =>
  parseOffset(text) === undefined ? namedZone(text, path) : text;

export const charset = (text: string, path: Path): string => charsetOf(text) ?? fail(path, 'bad-charset');

export const webUrl = (text: string, path: Path): string =>
  isWebUrl(text) && !/\s/.test(text) ? text : fail(path, 'bad-url');

export const publicUrl = (text: string, path: Path): string =>
  new URL(webUrl(text, path)).username ? fail(path, 'public-password') : text;

export const proxy = (value: string | boolean, path: Path): ProxySetting =>
  value === false || value === 'env' || (value !== true && isWebUrl(value) && !/\s/.test(value))
    ? value
    : fail(path, 'bad-proxy-setting');

/** A site as a browser names it in `Origin`, or `*`. */
export function siteOrigin(text: string, path: Path): string {
  if (text === '*') return text;
  const url = isWebUrl(text) && !text.includes('*') ? new URL(text) : undefined;
  return url && url.href === `${url.origin}/` ? url.origin : fail(path, 'bad-origin');
}

export const allowance = (text: string, path: Path): Allowance => parseAllowance(text) ?? fail(path, 'bad-allowance');

export const access = (text: string, folder: string, path: Path): Access =>
  // YAML joins the next line to a bare address, if the colon of a key on it is wrong.
  (/^\w+:\/\/\S+\s+\w+(：|:\S)|^url(：|:\S)/.test(text) ? undefined : accessOf(text, folder)) ??
  fail(path, 'bad-location');

export const selector = (text: string, path: Path): string => (isSelector(text) ? text : fail(path, 'bad-selector'));

export function listen(value: string | number, path: Path): { host: string; port: number } {
  const [, bracketed, name, port] = /^(?:(?:\[(.+)\]|([^:\s/]*)):)?(\d{1,5})$/.exec(String(value)) ?? [];
  if (!(Number(port) <= 65535)) fail(path, 'bad-listen');
  return { host: bracketed ?? (name || '127.0.0.1'), port: Number(port) };
}

export function pattern(text: string, path: Path): string {
  try {
    return new RegExp(text) && text;
  } catch (error) {
    return fail(path, 'bad-pattern', { detail: describeError(error) });
  }
}

export function aliases(written: Record<string, string>, path: Path): Record<string, string> {
  for (const name of Object.keys(written)) {
    // In another folder, a page's relative links would lead nowhere.
    if (!/^\w[\w.-]{0,99}$/.test(name)) fail([...path, name], 'bad-alias');
    if (isReservedName(name) || name === 'status.html') fail([...path, name], 'reserved-alias');
  }
  return written;
}

export function headers(written: Record<string, string | number>, path: Path): Record<string, string> {
  const entries = Object.entries(written).map(([name, value]) => {
    try {
      validateHeaderName(name);
      validateHeaderValue(name, String(value));
    } catch {
      fail([...path, name], 'bad-header');
    }
    return [name.toLowerCase(), String(value)];
  });
  return Object.fromEntries(entries);
}
