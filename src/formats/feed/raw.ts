import { LimitError } from '../../base/errors.js';
import { KIB } from '../../base/units.js';
import { sanitiseHtml } from '../html/sanitise.js';
import type { Entry, Feed } from './types.js';

const MAX_HTML = 512 * KIB;

/** An entry whose HTML is still as its author sent it. Only those that are kept need the costly cleaning. */
export interface RawEntry extends Omit<Entry, 'content' | 'summary'> {
  unsafeContent: string;
  unsafeSummary?: string;
  /** What relative links in the HTML start from. */
  base?: string;
}

export type RawFeed = Omit<Feed, 'entries'> & { entries: RawEntry[] };

export function cleanEntry({ unsafeContent, unsafeSummary = '', base, ...rest }: RawEntry): Entry {
  const clean = (html: string) => {
    try {
      return sanitiseHtml(html.slice(0, MAX_HTML), base, rest.url);
    } catch (error) {
      // The entry keeps its title and link, and the feed keeps its other entries.
      if (error instanceof LimitError) return '';
      throw error;
    }
  };
  const [content, summary] = [clean(unsafeContent), unsafeSummary === unsafeContent ? '' : clean(unsafeSummary)];
  return { ...rest, content: content || summary, summary: (content && summary) || undefined };
}
