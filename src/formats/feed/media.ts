// Media RSS, which RSS and Atom share.
import type { parseRssFeed } from 'feedsmith';
import type { Maybe } from './fields.js';
import type { Enclosure } from './types.js';

type Media = NonNullable<ReturnType<typeof parseRssFeed<string>>['items']>[number]['media'];

const MAX_FILES = 20;
/** WordPress lists the author's face among a post's files, and YouTube a Flash player. */
const NO_FILE = /^https?:\/\/(\w+\.)?gravatar\.com\/|^application\/x-shockwave-flash$/i;

const holdersOf = (media: Media) =>
  [media, ...(media?.groups ?? [])].flatMap((holder) => [holder, ...(holder?.contents ?? [])]);

/** The description of the item, or else of a group or a file in it, as HTML. `toHtml` is for one that is text. */
export function mediaHtml(media: Media, toHtml: (text: string) => Maybe): Maybe {
  const { value, type } = holdersOf(media).find((holder) => holder?.description?.value)?.description ?? {};
  return value && (type === 'html' ? value : toHtml(value));
}

/** The item's picture, or else that of a group or a file in it. */
export const mediaThumbnail = (media: Media): Maybe =>
  holdersOf(media).find((holder) => holder?.thumbnails?.[0]?.url)?.thumbnails?.[0]?.url;

/** The item's files, without those that its HTML shows already. A group is one file in several forms. */
export function mediaFiles(media: Media, html: string): Partial<Enclosure>[] {
  const chosen = (media?.groups ?? []).flatMap(
    ({ contents = [] }) => contents.find((file) => file.isDefault) ?? contents[0] ?? [],
  );
  return [...(media?.contents ?? []), ...chosen]
    .slice(0, MAX_FILES)
    .filter(({ url = '', type = '' }) => !NO_FILE.test(url) && !NO_FILE.test(type) && !html.includes(withoutSize(url)))
    .map(({ url, type, fileSize }) => ({ url, type, length: fileSize }));
}

/** An image's query only says how large it is shown. */
const withoutSize = (url: string) => url.replace(/(\.(?:jpe?g|png|gif|webp))\?.*/i, '$1');
