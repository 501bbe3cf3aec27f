import { lazyPackage } from '../../../base/lazy.js';
import { oneLine } from '../../../base/text.js';
import type { Block } from './block.js';

const entities = lazyPackage<typeof import('entities/decode')>('entities/decode');

/** The field that says what changed, and the most characters of it that we write or show. */
export const [EXCERPT_FIELD, MAX_EXCERPT] = ['X-Hinad-Excerpt', 200];

/** A value as people read it. Character references stay as they are on the wire, and are decoded only here. */
export function valueToText(value: string): string {
  return oneLine(value.includes('&') ? entities().decodeHTMLStrict(value) : value);
}

/** The value that is shown as `text`. */
export function textToValue(text: string): string {
  return text.replace(/&(?=#?\w+;)/g, '&#38;');
}

/** What the block says has changed. A peer's may be of any length, so it is cut here, between code points. */
export function excerptOf(block: Block): string | undefined {
  const text = valueToText(block.get(EXCERPT_FIELD) ?? '');
  const characters = Array.from(text.slice(0, 2 * MAX_EXCERPT));
  return characters.slice(0, MAX_EXCERPT).join('') || undefined;
}

/** What people are shown of a block. */
export function captionOf(block: Block) {
  // WDB keeps what its operator typed in fields of its own.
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
