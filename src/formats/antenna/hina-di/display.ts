import { lazyPackage } from '../../../base/lazy.js';
import { oneLine } from '../../../base/text.js';
import { type Language, msg, word } from '../../../i18n/message.js';
import type { Block } from './block.js';

const entities = lazyPackage<typeof import('entities/decode')>('entities/decode');

/** The field that says what changed, and the most characters of it that we write or show. */
export const [EXCERPT_FIELD, MAX_EXCERPT] = ['X-Hinad-Excerpt', 200];

/** This field names the kind of change when there is no new text to quote. Each reader words it in its own language. */
export const CHANGE_FIELD = 'X-Hinad-Change';
const CHANGES = ['text-removed', 'picture-added', 'picture-removed'] as const;

/** What last changed in a page. */
export interface Summary {
  excerpt?: string;
  change?: (typeof CHANGES)[number];
}

/** Converts a field value to text for display. Character references are relayed untouched, and decoded only here. */
export function valueToText(value: string): string {
  return oneLine(value.includes('&') ? entities().decodeHTMLStrict(value) : value);
}

/** Escapes text so that `valueToText` gives it back unchanged. */
export function textToValue(text: string): string {
  return text.replace(/&(?=#?\w+;)/g, '&#38;');
}

/** Reads what changed in the page. A peer's excerpt may be of any length, so it is cut here, between code points. */
export function summaryOf(block: Block): Summary {
  const [text = '', change] = block.pick(EXCERPT_FIELD.toLowerCase(), CHANGE_FIELD.toLowerCase());
  const characters = Array.from(valueToText(text).slice(0, 2 * MAX_EXCERPT));
  return {
    excerpt: characters.slice(0, MAX_EXCERPT).join('') || undefined,
    change: CHANGES.find((known) => known === change),
  };
}

/** The excerpt, or else the kind of change in words. */
export const excerptIn = ({ excerpt, change }: Summary, language: Language): string | undefined =>
  excerpt ?? (change && word(msg(change), language));

/** Reads the title, author and keywords of a block, for display. */
export function captionOf(block: Block) {
  // WDB puts the title and author that its operator typed in fields of its own.
  const [title, wdbTitle, author, wdbAuthor, keywords] = block
    .pick('title', 'x-wdb-title', 'author-name', 'x-wdb-author-name', 'keyword')
    .map((value) => value && valueToText(value));
  return {
    title: title || wdbTitle,
    author: author || wdbAuthor,
    keywords:
      keywords
        ?.split(/[,、]|: /)
        .map((word) => word.trim())
        .filter(Boolean) ?? [],
  };
}
