// Reading what someone typed, and showing what was wrong with it.

import { HinadError, ValueError } from '../base/errors.js';
import { BrokenSettings } from '../config/edit-settings.js';
import type { Words } from '../i18n/en/admin.js';
import { find, type Text, word } from '../i18n/message.js';
import { readingsOf } from '../manage/typed-address.js';
import { expandFeedScheme } from '../model/access.js';

/** A mistake that the admin pages find themselves, and so can word in the node's language. */
export class FieldError extends HinadError {
  constructor(
    readonly field: string,
    message: string,
  ) {
    super(message);
  }
}

/** By field, or under `form`. A `text` is in the node's language. */
export type Mistakes = Partial<Record<string, { text: string } | { error: Text }>>;

/** Puts an error beside the one of `fields` that it names, or else beside `otherwise`. A bug is thrown on. */
export function mistakesOf(error: unknown, fields: readonly string[], otherwise = 'form'): Mistakes {
  if (error instanceof FieldError) return { [error.field]: { text: error.message } };
  if (!(error instanceof HinadError)) throw error;
  if (error instanceof BrokenSettings) return { form: { error: error.message } };
  const wrong = [error, error.cause].find((item) => item instanceof ValueError);
  const field = fields.find((name) => wrong?.path.includes(name));
  if (field && wrong) return { [field]: { error: word(wrong.reason) } };
  // Beside its field, the address that a fetch error starts with says nothing new.
  const { place, reason } = find(error.text, 'at')?.values ?? {};
  return { [otherwise]: { error: /^https?:/i.test(`${place}`) ? (reason as Text) : error.text } };
}

/** The one way in which a form gives an address. What comes back starts with http:// or https://, so it is no path. */
export function webAddress(field: string, typed: string | undefined, t: Words): string {
  try {
    const address = expandFeedScheme(readingsOf(typed ?? '', false)[0].written);
    // A URL parser passes over these, and would make a host of what looks like a path.
    if (!/[\s\p{Cc}\\]|^https?:\/\/\//iu.test(address)) return address;
  } catch (error) {
    if (!(error instanceof ValueError)) throw error;
  }
  throw new FieldError(field, t.notWebAddress);
}

/** For an address that goes back into a page, however wrongly it was typed. */
export const withoutPassword = (typed = ''): string =>
  typed.replace(/^(?:(\s*(?:[\w+.-]+:){1,2}\/\/)|[^/?#:]*:)[^/?#]*@/, '$1');
