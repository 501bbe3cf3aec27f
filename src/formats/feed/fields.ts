// Reads the kinds of field that all feed formats share. Each value is cleaned and limited in size.
import { oneLine, truncate } from '../../base/text.js';
import { resolveUrl, safeLink } from '../../base/url.js';
import { dateInEnglish } from '../date/languages.js';
import { parseDate } from '../date/parse.js';
import { guessedToText, textToHtml } from '../html/plain.js';
import type { Credit, Enclosure } from './types.js';

export type OptionalText = string | undefined;
type Person = OptionalText | { name?: string; email?: string };

const MAX_TEXT = 500;
const MAX_URL = 4096;

/** What reading a field needs besides the field. */
export interface Context {
  base: OptionalText;
  /** The feed's language, which is needed to read month names. */
  language?: string;
  onBadDate(text: string): void;
}

/** Reads a field that is known to be plain text, as one line. */
export const plainText = (text: OptionalText): OptionalText => (text && truncate(oneLine(text), MAX_TEXT)) || undefined;

/** Reads a field that may be either text or HTML, as one line of text. */
export const guessedText = (text: OptionalText): OptionalText => plainText(text && guessedToText(text));

export const link = (url: OptionalText, base: OptionalText): OptionalText =>
  url && url.length <= MAX_URL ? safeLink(resolveUrl(url, base)) : undefined;

export const names = (texts: OptionalText[] = []): string[] =>
  [...new Set(texts.flatMap((text) => guessedText(text) ?? []))].slice(0, 20);

/** Reads, as HTML, a field that is meant to be plain text but often holds HTML. */
export const looseHtml = (text: OptionalText): OptionalText =>
  text && (/<\/\w+>|<(br|p|img)\b[^<>]*>/i.test(text) ? text : textToHtml(text));

/** Returns the first value that is a language tag, such as `pt-BR`. */
export function language(...tags: OptionalText[]): OptionalText {
  return tags.find((tag) => tag && /^[a-z]{2,3}([-_][a-z\d]{1,8}){0,5}$/i.test(tag))?.replaceAll('_', '-');
}

const EMAIL_ADDRESS = /(?<![^\s<([,])[<([]?(?:mailto:)?[\w.+%'-]+@[\w-]+(?:\.[\w-]+)+[>)\]]?/gi;

/** `Ann <ann@example.org>` and `ann@example.org (Ann)` are both Ann. */
function withoutAddress(person: string): string {
  const rest = person.replace(EMAIL_ADDRESS, '');
  if (rest === person) return person;
  return oneLine(rest)
    .replace(/^[-,:| ]+|[-,:| ]+$/g, '')
    .replace(/^\(([^()]*)\)$|^"([^"]*)"$/, '$1$2')
    .trim();
}

/** Joins the names in the first of `fields` that has any. E-mail addresses are used only if no field has a name. */
export function author(...fields: (Person[] | undefined)[]): OptionalText {
  let addresses: OptionalText;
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

/** Reads the first of `texts` that is a date. A time at or before 1970 stands for an unknown date. */
export function date(context: Context, ...texts: OptionalText[]): number | undefined {
  for (const text of texts) {
    if (!text) continue;
    const time = parseDate(text) ?? parseDate(dateInEnglish(text, context.language) ?? '');
    if (time !== undefined) return time > 0 ? time : undefined;
    context.onBadDate(text);
  }
  return undefined;
}

export function enclosures(items: Partial<Enclosure>[] = [], base: OptionalText): Enclosure[] {
  return items.slice(0, 20).flatMap(({ url: written, type, length }) => {
    const url = link(written, base);
    const isCount = length !== undefined && Number.isSafeInteger(length) && length >= 0;
    return url ? [{ url, type: plainText(type), length: isCount ? length : undefined }] : [];
  });
}

export function credit(title: OptionalText, url: OptionalText, feedUrl: OptionalText): Credit | undefined {
  return title || url || feedUrl ? { title, url, feedUrl } : undefined;
}
