// Errors and notes are data, and are worded last, in the language of whoever reads them.
import { changes as enChanges } from './en/changes.js';
import { settings as enSettings } from './en/settings.js';
import { sources as enSources } from './en/sources.js';
import { changes as jaChanges } from './ja/changes.js';
import { settings as jaSettings } from './ja/settings.js';
import { sources as jaSources } from './ja/sources.js';
import { plural, withCommas } from './numbers.js';

export type Language = 'ja' | 'en';

const ENGLISH = { ...enSources, ...enSettings, ...enChanges };

/** Codes are in the store and in the API, so one that has been released keeps its name and its values. */
export type Code = keyof typeof ENGLISH;

/** In a wording, `{name}` is a value. `{count#block}` is `1 block` or `2 blocks`, and `{count#}` is `1,234`. */
export const WORDINGS: Record<Language, Record<Code, string>> = {
  en: ENGLISH,
  ja: { ...jaSources, ...jaSettings, ...jaChanges },
};

/** It is plain JSON, so it can be stored, and sent to another thread or process. */
export interface Message {
  code: Code;
  values?: Record<string, Value>;
  /** The key or the form field that it is about. */
  field?: string;
}

/** A string stands as it is: a name, another program's words, or English that only a command shows. */
export type Text = string | Message;
type Value = Text | number | readonly Text[];

type NamesIn<Wording> = Wording extends `${string}{${infer Slot}}${infer Rest}`
  ? (Slot extends `${infer Name}#${string}` ? Name : Slot) | NamesIn<Rest>
  : never;
type ValuesOf<C extends Code, Names extends string = NamesIn<(typeof ENGLISH)[C]>> = [Names] extends [never]
  ? []
  : [Record<Names, Value>];

export function msg<C extends Code>(code: C, ...[values]: ValuesOf<C>): Message {
  return values ? { code, values } : { code };
}

/** What is wrong at a file, a line or an address. */
export const at = (place: string, reason: Text): Message => msg('at', { place, reason });

export function word(text: Text, language: Language = 'en'): string {
  if (typeof text === 'string') return text;
  const wording = WORDINGS[language][text.code] ?? text.code;
  return wording.replace(/\{(\w+)(?:#([^}]*))?\}/g, (_, name: string, nouns: string | undefined) => {
    const value = text.values?.[name] ?? '';
    if (typeof value !== 'number')
      return [value]
        .flat()
        .map((item) => word(item, language))
        .join(', ');
    if (nouns === undefined) return String(value);
    const [one, many] = nouns.split('/');
    return one ? plural(value, one, many) : withCommas(value);
  });
}
