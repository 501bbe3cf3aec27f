// Each function reads one kind of value that a schema cannot check, or throws a ValueError for its path.
import { validateHeaderName, validateHeaderValue } from 'node:http';
import { describeError, ValueError } from '../base/errors.js';
import { parseDuration, parseSize } from '../base/units.js';
import { isWebUrl } from '../base/url.js';
import { charsetOf } from '../formats/charset/labels.js';
import { isNamedZone, parseOffset } from '../formats/date/zone.js';
import { isSelector } from '../formats/html/selector.js';
import type { Access } from '../model/access.js';
import { accessOf } from '../model/access.js';
import { type Allowance, parseAllowance } from '../model/allow-list.js';
import { isReservedName } from '../model/document-names.js';
import type { ProxySetting } from '../model/proxy.js';
import { isSchedule } from '../model/schedule.js';

export type Path = ValueError['path'];

function fail(path: Path, reason: string): never {
  throw new ValueError(path, reason);
}

/** Reads a value that may be left out. */
export function optional<V, T>(read: (value: V, path: Path) => T, value: V | undefined, path: Path): T | undefined {
  return value === undefined ? undefined : read(value, path);
}

/** Reads a list, for which one item may stand alone. */
export function each<T>(read: (value: string, path: Path) => T, value: string | string[] = [], path: Path = []): T[] {
  return Array.isArray(value) ? value.map((item, index) => read(item, [...path, index])) : [read(value, path)];
}

export const duration = (text: string, path: Path): number =>
  parseDuration(text) ?? fail(path, 'must be a duration such as 30s, 15m, 6h or 7d');

export const size = (value: string | number, path: Path): number =>
  parseSize(String(value)) ?? fail(path, 'must be a size such as 128MiB');

export const schedule = (text: string, path: Path): string =>
  isSchedule(text) ? text : fail(path, 'must be a duration such as 15m, cron text such as "*/30 * * * *", or auto');

export const namedZone = (text: string, path: Path): string =>
  isNamedZone(text) ? text : fail(path, 'must be a time zone such as Asia/Tokyo or UTC');

export const zoneOrOffset = (text: string, path: Path): string =>
  parseOffset(text) === undefined ? namedZone(text, path) : text;

export const charset = (text: string, path: Path): string =>
  charsetOf(text) ?? fail(path, 'must be a charset such as EUC-JP, Shift_JIS or UTF-8');

export const webUrl = (text: string, path: Path): string =>
  isWebUrl(text) && !/\s/.test(text) ? text : fail(path, 'must be a full address that starts with http:// or https://');

export const publicUrl = (text: string, path: Path): string =>
  new URL(webUrl(text, path)).username ? fail(path, 'is published, so it must hold no user name or password') : text;

export const proxy = (value: string | boolean, path: Path): ProxySetting =>
  value === false || value === 'env' || (value !== true && isWebUrl(value) && !/\s/.test(value))
    ? value
    : fail(path, 'must be a full address that starts with http:// or https://, or env, or false');

export const allowance = (text: string, path: Path): Allowance =>
  parseAllowance(text) ?? fail(path, 'must be a host, an address, a range such as 192.168.0.0/16, or a file: URL');

export const access = (text: string, folder: string, path: Path): Access =>
  // YAML joins the next line to a bare address, if the colon of a key on it is wrong.
  (/^\w+:\/\/\S+\s+\w+(：|:\S)|^url(：|:\S)/.test(text) ? undefined : accessOf(text, folder)) ??
  fail(path, 'must be an http or https address, or a path');

export const selector = (text: string, path: Path): string =>
  isSelector(text) ? text : fail(path, 'must be a CSS selector such as main, .counter or "#diary p"');

export function listen(value: string | number, path: Path): { host: string; port: number } {
  const [, bracketed, name, port] = /^(?:(?:\[(.+)\]|([^:\s/]*)):)?(\d{1,5})$/.exec(String(value)) ?? [];
  if (!(Number(port) <= 65535)) fail(path, 'must be a port, or an address and a port such as 127.0.0.1:8640');
  return { host: bracketed ?? (name || '127.0.0.1'), port: Number(port) };
}

export function pattern(text: string, path: Path): string {
  try {
    return new RegExp(text) && text;
  } catch (error) {
    return fail(path, describeError(error));
  }
}

export function aliases(written: Record<string, string>, path: Path): Record<string, string> {
  for (const name of Object.keys(written)) {
    // In another folder, a page's relative links would lead nowhere.
    if (!/^\w[\w.-]{0,99}$/.test(name))
      fail([...path, name], 'must be a file name of ASCII letters, digits, ., - and _');
    if (isReservedName(name) || name === 'status.html')
      fail([...path, name], 'hinad makes this itself; choose another name');
  }
  return written;
}

export function headers(written: Record<string, string | number>, path: Path): Record<string, string> {
  const entries = Object.entries(written).map(([name, value]) => {
    try {
      validateHeaderName(name);
      validateHeaderValue(name, String(value));
    } catch {
      fail([...path, name], 'is not a valid HTTP header: it must be one line of Latin characters');
    }
    return [name.toLowerCase(), String(value)];
  });
  return Object.fromEntries(entries);
}
