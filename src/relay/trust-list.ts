import type { KeyObject } from 'node:crypto';
import { ValueError } from '../base/errors.js';
import { unknownKeyReason } from '../base/suggest.js';
import { quote } from '../base/text.js';
import { parsePublicKey } from '../formats/antenna/hina-di/signature.js';
import { type Message, msg } from '../i18n/message.js';
import { compileUrlPattern, type UrlPattern } from './url-pattern.js';

/** All parts of a rule must match. A list matches when any of its items does. */
export interface TrustRule {
  /** A pattern for `Authorized-url`. An allow rule needs one. */
  url?: string;
  /** A pattern for `Authorized`, in any letter case. */
  agent?: string;
  /** The names of the peers that the block may come from. */
  via?: string | string[];
  /** Patterns for the page's URL. */
  pages?: string | string[];
  /** The public key that must have signed the block. */
  key?: string | string[];
}

/** A bare string is short for `{ url }`. */
export interface TrustList {
  allow?: (string | TrustRule)[] | null;
  deny?: (string | TrustRule)[] | null;
}

export const VERBS = ['allow', 'deny'] as const;
export type Verb = (typeof VERBS)[number];

export interface Rule {
  url?: UrlPattern;
  /** The text between the stars, in lower case. */
  agent?: string[];
  via?: string[];
  pages?: UrlPattern[];
  keys?: KeyObject[];
}

export type Rules = Record<Verb, Rule[]>;

type Path = (string | number)[];

/** Checks and compiles a list. Any mistake throws a `ValueError`, since ignoring a faulty deny rule would be unsafe. */
export function compileTrustList(list: unknown): Rules {
  const { allow, deny } = readMapping(list ?? {}, [], VERBS, msg('bad-trust-list'));
  const compile = (rules: unknown, verb: Verb) => {
    if (rules !== undefined && rules !== null && !Array.isArray(rules)) {
      throw new ValueError([verb], msg('bad-rules'));
    }
    return (rules ?? []).map((rule: unknown, index: number) => compileRule(rule, [verb, index]));
  };
  return { allow: compile(allow, 'allow'), deny: compile(deny, 'deny') };
}

function compileRule(value: unknown, path: Path): Rule {
  if (typeof value === 'string') return { url: readUrlPattern(value, path) };
  const rule = readMapping(value, path, ['url', 'agent', 'via', 'pages', 'key'], msg('bad-rule'));
  if (path[0] === 'allow' && rule.url === undefined) throw new ValueError(path, msg('allow-needs-url'));
  if (Object.keys(rule).length === 0) throw new ValueError(path, msg('deny-needs-part'));

  const readOne = <T>(key: string, read: (text: string, path: Path) => T) =>
    rule[key] === undefined ? undefined : read(readText(rule[key], [...path, key]), [...path, key]);
  const readMany = <T>(key: string, read: (text: string, path: Path) => T) => {
    const items = rule[key];
    if (!Array.isArray(items)) return readOne(key, (text, at) => [read(text, at)]);
    if (items.length === 0) throw new ValueError([...path, key], msg('never-matches'));
    return items.map((item, index) => read(readText(item, [...path, key, index]), [...path, key, index]));
  };
  return {
    url: readOne('url', readUrlPattern),
    agent: readOne('agent', (text) => text.toLowerCase().split('*')),
    via: readMany('via', (name) => name),
    pages: readMany('pages', readUrlPattern),
    keys: readMany('key', readPublicKey),
  };
}

function readMapping(value: unknown, path: Path, keys: readonly string[], expectation: Message) {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) throw new ValueError(path, expectation);
  const unknown = Object.keys(value).find((key) => !keys.includes(key));
  if (unknown !== undefined) throw new ValueError([...path, unknown], unknownKeyReason(unknown, keys));
  return value as Record<string, unknown>;
}

function readText(value: unknown, path: Path): string {
  if ((typeof value === 'string' && value.trim() !== '') || typeof value === 'number') return String(value).trim();
  throw new ValueError(path, msg('wrong-type', { types: msg('type-string') }));
}

function readUrlPattern(text: string, path: Path): UrlPattern {
  const pattern = compileUrlPattern(text.trim());
  if (pattern) return pattern;
  throw new ValueError(path, msg('bad-url-pattern', { text: quote(text) }));
}

function readPublicKey(text: string, path: Path): KeyObject {
  const key = parsePublicKey(text);
  if (key) return key;
  throw new ValueError(path, msg('bad-key'));
}
