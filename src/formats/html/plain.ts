import { decodeHTML } from 'entities/decode';
import { escapeHtml, oneLine } from '../../base/text.js';

/**
 * Extracts the text of some HTML as one line. The result is plain text, and must be escaped before it is used in HTML.
 */
export function htmlToText(html: string): string {
  const words = html
    .replace(/<(script|style)\b.*?(?:<\/\1|$)[^<>]*>?/gis, '')
    .replace(/<\/?(?:br|p|div|li|h\d|t[dr])\b[^<>]*>/gi, ' ')
    .replace(/<[a-z/!][^<>]*>/gi, '');
  return oneLine(decodeHTML(words));
}

const HARMLESS_TAG =
  /<\/?(?:a|abbr|b|big|br|cite|code|del|div|em|font|i|img|ins|p|q|s|small|span|strong|sub|sup|tt|u)\b[^<>]*>/gi;

/**
 * RSS does not say whether a title is text or HTML. It is taken as HTML if it has end tags or character references, and
 * all its tags are ordinary formatting.
 */
export function guessedToText(value: string): string {
  const isHtml = /<\/\w+>|<br ?\/?>|&#?\w+;/i.test(value) && !/<[a-z/]/i.test(value.replace(HARMLESS_TAG, ''));
  return isHtml ? htmlToText(value) : oneLine(value);
}

/** Converts plain text to HTML paragraphs. */
export function textToHtml(text: string): string {
  const paragraphs = text
    .replace(/\r\n?/g, '\n')
    .trim()
    .split(/\n[ \t]*\n\s*/)
    .filter(Boolean);
  return paragraphs.map((paragraph) => `<p>${escapeHtml(paragraph).replaceAll('\n', '<br>\n')}</p>`).join('\n');
}
