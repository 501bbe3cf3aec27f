import { LimitError } from '../../base/errors.js';
import { escapeHtml } from '../../base/text.js';
import { KIB } from '../../base/units.js';
import { sanitiseHtml } from '../html/sanitise.js';
import type { Entry, Feed, FeedHints } from './types.js';

const MAX_HTML = 512 * KIB;

/** An entry whose HTML is not yet sanitised. Sanitising is slow, so it is done only for the entries that are kept. */
export interface RawEntry extends Omit<Entry, 'content' | 'summary'> {
  unsafeContent: string;
  unsafeSummary?: string;
  /** The base URL for relative links in the HTML. */
  base?: string;
  /** This picture is shown if the HTML has none of its own. */
  thumbnail?: string;
}

export type RawFeed = Omit<Feed, 'entries'> & { entries: RawEntry[]; hints?: FeedHints };

export function cleanEntry({ unsafeContent, unsafeSummary = '', base, thumbnail, ...rest }: RawEntry): Entry {
  const clean = (html: string) => {
    try {
      return sanitiseHtml(withLineBreaks(html.slice(0, MAX_HTML)), base, rest.url);
    } catch (error) {
      // The entry keeps its title and link, and the feed keeps its other entries.
      if (error instanceof LimitError) return '';
      throw error;
    }
  };
  const [content, summary] = [clean(unsafeContent), unsafeSummary === unsafeContent ? '' : clean(unsafeSummary)];
  const text = content || summary;
  const picture =
    thumbnail && !text.includes('<img ') ? clean(`<p><img alt="" src="${escapeHtml(thumbnail)}"></p>`) : '';
  return { ...rest, content: picture + text, summary: (content && summary) || undefined };
}

/** Content with no tags was written as plain text, and its lines would run together without `<br>`. */
function withLineBreaks(html: string): string {
  return /<[a-z/!]/i.test(html)
    ? html
    : html
        .trim()
        .replace(/\r\n?|\n/g, '<br>\n')
        .replace(/(<br>\n[ \t]*){3,}/g, '<br>\n<br>\n');
}
