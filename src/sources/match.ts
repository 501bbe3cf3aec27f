import { htmlToText } from '../formats/html/plain.js';
import type { StoredText } from '../model/source.js';
import { addedAndRemoved, changesIn } from './page/changes.js';

/** The new text behind a notice. */
interface NewText {
  text: string;
  /** The content of a feed's entry. */
  html?: string;
  /** The versions of a page, back to the one before its new changes. */
  versions?: StoredText[];
}

/** Tests an operator's pattern against each text. It runs in a worker. */
export function matchTexts({ pattern, texts }: { pattern: string; texts: NewText[] }): boolean[] {
  const expression = new RegExp(pattern, 'im');
  return texts.map(({ text, html = '', versions = [] }) => {
    const lines = changesIn(versions).flatMap((change) => addedAndRemoved(change).added);
    return [text, htmlToText(html), lines.join('\n')].some((one) => one !== '' && expression.test(one));
  });
}
