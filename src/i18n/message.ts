// Errors and notes are passed around as a code with values, and become text only when the reader's language is known.
import { changes as enChanges } from './en/changes.js';
import { settings as enSettings } from './en/settings.js';
import { sources as enSources } from './en/sources.js';
import { changes as jaChanges } from './ja/changes.js';
import { settings as jaSettings } from './ja/settings.js';
import { sources as jaSources } from './ja/sources.js';
import { plural, withCommas } from './numbers.js';
import { STYLES } from './styles.js';

export type Language = 'ja' | 'en';

const ENGLISH = { ...enSources, ...enSettings, ...enChanges };

/** Codes appear in the store and in the API, so a released code must keep its name and the names of its values. */
export type Code = keyof typeof ENGLISH;

/**
 * In a wording, `{name}` is replaced by a value. `{count#block}` gives `1 block` or `2 blocks`, `{count#}` gives
 * `1,234`, and `{name:style}` applies one of `STYLES`.
 */
export const WORDINGS: Record<Language, Record<Code, string>> = {
  en: ENGLISH,
  ja: { ...jaSources, ...jaSettings, ...jaChanges },
};

/** A message is plain JSON, so that it can be stored, and sent to another thread or process. */
export interface Message {
  code: Code;
  values?: Record<string, Value>;
  /** The key or the form field that it is about. */
  field?: string;
}

/** A plain string is never translated. It is a name, another program's words, or English that only a command shows. */
export type Text = string | Message;
type Value = Text | number | readonly Text[];

/** The names of the values in a wording, so that the compiler checks each call of `msg`. */
type NamesIn<Wording> = Wording extends `${string}{${infer Slot}}${infer Rest}`
  ? (Slot extends `${infer Name}${'#' | ':'}${string}` ? Name : Slot) | NamesIn<Rest>
  : never;
type ValuesOf<C extends Code, Names extends string = NamesIn<(typeof ENGLISH)[C]>> = [Names] extends [never]
  ? []
  : [Record<Names, Value>];

export function msg<C extends Code>(code: C, ...[values]: ValuesOf<C>): Message {
  return values ? { code, values } : { code };
}

/** Puts a file, a line or an address before a message. */
export const at = (place: string, reason: Text): Message => msg('at', { place, reason });

/** Wraps a plain string, as from an older store or another program, in a message with the code `uncoded`. */
export const asMessage = (text: Text): Message => (typeof text === 'string' ? msg('uncoded', { text }) : text);

/** Turns a message into text in one language. */
export function word(text: Text, language: Language = 'en'): string {
  if (typeof text === 'string') return text;
  const wording = WORDINGS[language][text.code] ?? text.code;
  return wording.replace(/\{(\w+)(?:#([^}]*)|:(\w+))?\}/g, (_, name: string, nouns?: string, style = '') => {
    const value = text.values?.[name] ?? '';
    if (typeof value === 'string' && !style) return value;
    if (typeof value === 'number' && nouns !== undefined) {
      const [one, many] = nouns.split('/');
      return one ? plural(value, one, many) : withCommas(value);
    }
    const items = (isList(value) ? value : [value]).map((item) =>
      word(typeof item === 'number' ? `${item}` : item, language),
    );
    return STYLES[language][style]?.(...items) ?? items.join(', ');
  });
}

const isList = (value: Value): value is readonly Text[] => Array.isArray(value);

/** Finds the message with this code, which may be the text itself or nested in its values. */
export function find(text: Text, code: Code): Message | undefined {
  if (typeof text === 'string') return undefined;
  if (text.code === code) return text;
  const inner = Object.values(text.values ?? {}).flat();
  return inner.map((value) => (typeof value === 'number' ? undefined : find(value, code))).find(Boolean);
}

/** Applies `change` to every string in a text, including those in nested messages. */
export function mapStrings(text: Text, change: (value: string) => string): Text {
  if (typeof text === 'string') return change(text);
  const map = (item: Text) => mapStrings(item, change);
  const values = Object.entries(text.values ?? {}).map(([name, value]) => [
    name,
    typeof value === 'number' ? value : isList(value) ? value.map(map) : map(value),
  ]);
  return { ...text, values: Object.fromEntries(values) };
}

export const distinct = (texts: readonly Text[]): Text[] => [
  ...new Map(texts.map((text) => [JSON.stringify(text), text])).values(),
];
