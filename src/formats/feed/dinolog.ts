import { numberedLines, oneLine, quote, truncate } from '../../base/text.js';
import { resolveUrl, safeLink } from '../../base/url.js';
import { toRfc3339 } from '../date/format.js';
import { parseDate } from '../date/parse.js';
import { textToHtml } from '../html/plain.js';
import { type Problem, report } from '../problems.js';
import { plainText } from './fields.js';
import type { RawEntry, RawFeed } from './raw.js';
import type { Subscription } from './types.js';

export interface Dinolog {
  feed: RawFeed;
  /** The first page of a paged blog. */
  origin?: string;
  /** The next and the previous page. */
  pages: string[];
  follows: Subscription[];
}

export function readDinolog(text: string, url: string, problems: Problem[]): Dinolog {
  const fields = new Map<string, string>();
  const posts: { published: number | undefined; lines: string[] }[] = [];
  const [pages, follows]: [string[], Subscription[]] = [[], []];
  let section: 'top' | 'follow' | 'post' = 'top';

  for (const [number, raw] of numberedLines(text)) {
    const line = raw.trim();
    const equals = line.indexOf('=');
    const [key, value] = [line.slice(0, Math.max(equals, 0)).trim(), line.slice(equals + 1).trim()];
    if (section === 'post') {
      if (line === '--0--') section = 'top';
      else posts.at(-1)?.lines.push(raw);
    } else if (line.startsWith('[[') && line.endsWith(']]')) {
      const published = parseDate(line.slice(2, -2));
      if (published === undefined) report(problems, number, 'warning', `${quote(line)} is not a date`);
      posts.push({ published, lines: [] });
      section = 'post';
    } else if (line === '----') section = section === 'top' ? 'follow' : 'top';
    else if (/^(>>>|<<<)/.test(line)) {
      const page = resolveUrl(line.slice(3), url);
      if (page) pages.push(page);
    } else if (section === 'follow' && key) {
      const followed = safeLink(resolveUrl(value, url));
      if (followed) follows.push({ url: followed, name: oneLine(key.replace(/^@/, '')) });
    } else if (key) fields.set(key.toLowerCase(), value);
    else if (line) report(problems, number, 'warning', `the line is no field and in no post: ${quote(line)}`);
  }

  const origin = resolveUrl(fields.get('origin'), url);
  const title = plainText(fields.get('title')) ?? '';
  const author = plainText(fields.get('author'));
  // A post moves from page to page as the blog grows, so its permanent address is based on the first page.
  const link = safeLink(origin ?? url);
  const entries = posts.map(({ published, lines }): RawEntry => {
    const id = published === undefined ? undefined : `${link ?? ''}#${toRfc3339(published)}`;
    const heading = truncate(oneLine(lines.find((line) => line.trim()) ?? ''), 80);
    return {
      id,
      url: safeLink(id) ?? link,
      title: heading,
      author,
      published,
      unsafeContent: textToHtml(lines.join('\n')),
      categories: [],
      enclosures: [],
    };
  });
  return { feed: { format: 'dinolog', title, link, author, entries }, origin, pages, follows };
}
