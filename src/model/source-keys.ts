// The keys of a source. The schema, the types, the forms, the API and the manual's tables all follow from this table.
import type { keys as WORDS } from '../i18n/en/keys.js';
import * as types from './key-types.js';
import * as read from './values.js';

export interface Key {
  type: types.KeyType;
  default?: unknown;
  /** Where the form has it. Any other key may name a file or hold a secret, so no remote client sees or sets it. */
  form?: 'main' | 'more';
  /** It says what counts in a page. The rules go into a stored digest, in the order that they have here. */
  isRule?: boolean;
  isSecret?: boolean;
}

/** Each key needs its words. */
type Keys = { [Name in keyof typeof WORDS]?: Key };

const [main, more] = ['main', 'more'] as const;
const { address, choice, flag, label, list, text } = types;
const [duration, pattern] = [text(read.duration, '7d'), text(read.pattern)];

const EVERY_SOURCE = {
  folder: { type: label, form: main },
  schedule: { type: text(read.schedule, '15m'), form: main },
  paused: { type: flag, default: false, form: main },
  timeout: { type: text(read.duration, '30s'), form: more },
  charset: { type: text(read.charset), form: more },
  proxy: { type: types.proxy, isSecret: true },
  ca: { type: text(types.asWritten) },
  headers: { type: types.headers, isSecret: true },
  auth: { type: types.auth, isSecret: true },
} satisfies Keys;

const PAGE_OR_FEED = {
  private: { type: flag, default: false, form: main },
  name: { type: label, form: more },
  excerpt: { type: types.yesOrNo, form: more },
  modified: { type: text(read.date, '2026-01-31T09:00:00Z'), form: more },
} satisfies Keys;

const TABLE = {
  peer: {
    name: { type: label, form: main },
    title: { type: label, form: main },
    mutual: { type: flag, default: false, form: main },
    origin: { type: address(read.publicUrl), form: more },
    keepFor: { type: duration, form: more },
    ...EVERY_SOURCE,
  },
  page: {
    title: { type: label, form: main },
    command: { type: types.command, isRule: true, isSecret: true },
    select: { type: types.selector, form: main, isRule: true },
    ignore: { type: list(read.selector), default: [], form: main, isRule: true },
    ignoreText: { type: list(read.pattern, { minLength: 1 }), default: [], form: main, isRule: true },
    ...PAGE_OR_FEED,
    author: { type: label, form: more },
    keywords: { type: list(types.asWritten), default: [], form: more },
    countText: { type: list(read.pattern, { minLength: 1 }), default: [], form: more },
    from: { type: pattern, form: more, isRule: true },
    until: { type: pattern, form: more, isRule: true },
    extract: { type: pattern, form: more, isRule: true },
    date: { type: types.dateLine, form: more, isRule: true },
    timezone: { type: text(read.zoneOrOffset), form: more },
    changes: { type: choice('lines', 'added', 'exact'), default: 'lines', form: more, isRule: true },
    check: { type: address(types.asWritten), form: more },
    method: { type: choice('auto', 'get', 'remote'), default: 'auto', form: more },
    always: { type: flag, default: false, form: more },
    robots: { type: types.yesOrNo, form: more },
    ...EVERY_SOURCE,
  },
  feed: {
    title: { type: label, form: main },
    include: { type: list(read.pattern), default: [], form: main },
    exclude: { type: list(read.pattern), default: [], form: main },
    ...PAGE_OR_FEED,
    maxAge: { type: duration, form: more },
    limit: { type: types.count, default: 200, form: more },
    link: { type: address(read.publicUrl), form: more },
    variables: { type: types.variables, default: {} },
    ...EVERY_SOURCE,
  },
} satisfies Record<string, Keys>;

type Table = typeof TABLE;
export type Kind = keyof Table;
export const KINDS = Object.keys(TABLE) as Kind[];

type WrittenOf<K> = K extends { type: types.KeyType<infer Written> } ? Written : never;
type ValueOf<K> = K extends { type: types.KeyType<never, infer Value> }
  ? Value | (K extends { default: unknown } ? never : undefined)
  : never;

/** A source as an operator writes it. */
export type WrittenSource<K extends Kind = Kind> = K extends Kind
  ? { url: string } & { [Name in keyof Table[K]]?: WrittenOf<Table[K][Name]> }
  : never;

/** Its keys once they are read. */
export type KeyValues<K extends Kind> = { [Name in keyof Table[K]]: ValueOf<Table[K][Name]> };

/** Some keys that have not been checked yet. */
export type Values = Record<string, unknown>;

export type NamedKey = Key & { name: keyof typeof WORDS };

export const KEYS = Object.fromEntries(
  KINDS.map((kind) => [kind, Object.entries(TABLE[kind]).map(([name, key]) => ({ name, ...key }))]),
) as Record<Kind, NamedKey[]>;

export const keyNamed = (kind: Kind, name: string): NamedKey | undefined => KEYS[kind].find((key) => key.name === name);

export function readKeys<K extends Kind>(kind: K, written: Values, path: read.Path): KeyValues<K> {
  const values: Values = {};
  for (const { name, type, default: fallback } of KEYS[kind])
    values[name] = written[name] === undefined ? fallback : type.read(written[name] as never, [...path, name]);
  return values as KeyValues<K>;
}
