// The keys of a source that a form may set. None of them is a secret, runs a program or names a file.

import { isWebUrl } from '../base/url.js';
import type { Words } from '../i18n/en/admin.js';
import { hasCredentials } from '../model/credentials.js';
import type { Source } from '../model/source.js';

export interface Key {
  name: keyof Words['settings'];
  type: 'text' | 'address' | 'number' | 'lines' | 'flag' | 'choice';
  /** Beside the empty one, which leaves the key to its default. */
  choices?: readonly string[];
  /** It is folded away while it has no value. */
  isRare?: boolean;
}

const keys = (type: Key['type'], ...names: Key['name'][]): Key[] => names.map((name) => ({ name, type }));
const choice = (name: Key['name'], ...choices: string[]): Key => ({ name, type: 'choice', choices });
const rare = (...list: Key[]): Key[] => list.map((key) => ({ ...key, isRare: true }));

const FETCHING = keys('text', 'timeout', 'charset');
const EXCERPT = choice('excerpt', 'true', 'false');

export const KEYS: Record<Source['kind'], Key[]> = {
  peer: [
    ...keys('text', 'name', 'schedule'),
    ...keys('flag', 'mutual'),
    ...rare(...keys('address', 'origin'), ...keys('text', 'keepFor'), ...FETCHING),
  ],
  page: [
    ...keys('text', 'title', 'schedule', 'select'),
    ...keys('lines', 'ignore', 'ignoreText'),
    ...keys('flag', 'private'),
    ...rare(
      ...keys('text', 'name', 'author'),
      ...keys('lines', 'keywords'),
      EXCERPT,
      choice('changes', 'lines', 'added', 'exact'),
      ...keys('text', 'from', 'until', 'extract', 'date', 'timezone'),
      ...keys('address', 'check'),
      choice('method', 'auto', 'get', 'remote'),
      ...keys('flag', 'always'),
      ...FETCHING,
    ),
  ],
  feed: [
    ...keys('text', 'title', 'folder', 'schedule'),
    ...keys('lines', 'include', 'exclude'),
    ...keys('flag', 'private'),
    ...rare(
      ...keys('text', 'name', 'maxAge'),
      ...keys('number', 'limit'),
      ...keys('address', 'link'),
      EXCERPT,
      ...FETCHING,
    ),
  ],
};

/** A page's credentials go to the address that is checked, so a form must not choose that, nor see it. */
export function keysOf(source: Source): Key[] {
  const isCheckOpen = isWebUrl(source.location) && !hasCredentials(source) && !('command' in source && source.command);
  return KEYS[source.kind].filter(({ name }) => name !== 'check' || isCheckOpen);
}

/** A value as its field holds it, which is also what a browser sends back if the field is left alone. */
export function toFieldText({ type }: Key, value: unknown): string {
  if (type === 'flag') return value === true ? 'true' : '';
  const text = [value ?? []].flat().join('\n');
  return type === 'lines' ? text.replace(/\r\n?/g, '\n') : text.replace(/[\r\n]/g, '');
}

/** Undefined removes the key. What is no number or choice is left for the schema to refuse. */
export function fromFieldText({ name, type }: Key, text: string): unknown {
  if (text.trim() === '') return undefined;
  if (type === 'lines') return text.split('\n').filter((line) => line.trim() !== '');
  if (type === 'number' && /^\d+$/.test(text.trim())) return Number(text);
  const mayBeBoolean = type === 'flag' || type === 'choice' || name === 'date';
  return mayBeBoolean && /^(true|false)$/.test(text.trim()) ? text.trim() === 'true' : text.trim();
}
