// The values that all formats of feed share, each made plain and bounded.
import { oneLine, truncate } from '../../base/text.js';
import { resolveUrl, safeLink } from '../../base/url.js';
import { dateInEnglish } from '../date/languages.js';
import { parseDate } from '../date/parse.js';
import { guessedToText, textToHtml } from '../html/plain.js';
import type { Credit, Enclosure } from './types.js';

export type Maybe = string | undefined;
type Person = Maybe | { name?: string; email?: string };

const MAX_TEXT = 500;
const MAX_URL = 4096;

/** What reading a field needs besides the field. */
export interface Context {
  base: Maybe;
  /** The feed's. */
  language?: string;
  onBadDate(text: string): void;
}

export const plainText = (text: Maybe): Maybe => (text && truncate(oneLine(text), MAX_TEXT)) || undefined;

export const guessedText = (text: Maybe): Maybe => plainText(text && guessedToText(text));

export const link = (url: Maybe, base: Maybe): Maybe =>
  url && url.length <= MAX_URL ? safeLink(resolveUrl(url, base)) : undefined;

export const names = (texts: Maybe[] = []): string[] =>
  [...new Set(texts.flatMap((text) => guessedText(text) ?? []))].slice(0, 20);

/** For a field that is meant to be plain text, and often holds HTML. */
export const looseHtml = (text: Maybe): Maybe =>
  text && (/<\/\w+>|<(br|p|img)\b[^<>]*>/i.test(text) ? text : textToHtml(text));

/** The first that is a language tag, such as `pt-BR`. */
export function language(...tags: Maybe[]): Maybe {
  return tags.find((tag) => tag && /^[a-z]{2,3}([-_][a-z\d]{1,8}){0,5}$/i.test(tag))?.replaceAll('_', '-');
}

const ADDRESS = /(?<![^\s<([,])[<([]?(?:mailto:)?[\w.+%'-]+@[\w-]+(?:\.[\w-]+)+[>)\]]?/gi;

/** `Ann <ann@example.org>` and `ann@example.org (Ann)` are both Ann. */
function withoutAddress(person: string): string {
  const rest = person.replace(ADDRESS, '');
  if (rest === person) return person;
  return oneLine(rest)
    .replace(/^[-,:| ]+|[-,:| ]+$/g, '')
    .replace(/^\(([^()]*)\)$|^"([^"]*)"$/, '$1$2')
    .trim();
}

/** The names in the first of `fields` that has any. An address stands in only where there is no name at all. */
export function author(...fields: (Person[] | undefined)[]): Maybe {
  let addresses: Maybe;
  for (const persons of fields) {
    if (!persons) continue;
    const written = names(
      persons.map((person) => (typeof person === 'object' ? (person.name ?? person.email) : person)),
    );
    const named = plainText(names(written.map(withoutAddress)).join(', '));
    if (named) return named;
    addresses ??= plainText(written.join(', '));
  }
  return addresses;
}

export function date(context: Context, ...texts: Maybe[]): number | undefined {
  for (const text of texts) {
    if (!text) continue;
    const time = parseDate(text) ?? parseDate(dateInEnglish(text, context.language) ?? '');
    if (time !== undefined) return time > 0 ? time : undefined;
    context.onBadDate(text);
  }
  return undefined;
}

export function enclosures(items: Partial<Enclosure>[] = [], base: Maybe): Enclosure[] {
  return items.slice(0, 20).flatMap(({ url: written, type, length }) => {
    const url = link(written, base);
    const isCount = length !== undefined && Number.isSafeInteger(length) && length >= 0;
    return url ? [{ url, type: plainText(type), length: isCount ? length : undefined }] : [];
  });
}

export function credit(title: Maybe, url: Maybe, feedUrl: Maybe): Credit | undefined {
  return title || url || feedUrl ? { title, url, feedUrl } : undefined;
}
