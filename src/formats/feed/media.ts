// Reads the Media RSS elements, which both RSS and Atom feeds use.
import type { parseRssFeed } from 'feedsmith';
import type { OptionalText } from './fields.js';
import type { Enclosure } from './types.js';

type Media = NonNullable<ReturnType<typeof parseRssFeed<string>>['items']>[number]['media'];

const MAX_FILES = 20;
/** WordPress lists the author's avatar as a file of the post, and YouTube lists a Flash player. Both are ignored. */
const IGNORED_FILE = /^https?:\/\/(\w+\.)?gravatar\.com\/|^application\/x-shockwave-flash$/i;

const mediaElements = (media: Media) =>
  [media, ...(media?.groups ?? [])].flatMap((element) => [element, ...(element?.contents ?? [])]);

/** Returns the description of the item, or else of a group or a file in it, as HTML. `toHtml` converts a plain one. */
export function mediaHtml(media: Media, toHtml: (text: string) => OptionalText): OptionalText {
  const { value, type } = mediaElements(media).find((element) => element?.description?.value)?.description ?? {};
  return value && (type === 'html' ? value : toHtml(value));
}

/** The item's picture, or else that of a group or a file in it. */
export const mediaThumbnail = (media: Media): OptionalText =>
  mediaElements(media).find((element) => element?.thumbnails?.[0]?.url)?.thumbnails?.[0]?.url;

/**
 * Lists the item's files, except those that its HTML already shows. A group holds alternatives, so only one is taken.
 */
export function mediaFiles(media: Media, html: string): Partial<Enclosure>[] {
  const chosen = (media?.groups ?? []).flatMap(
    ({ contents = [] }) => contents.find((file) => file.isDefault) ?? contents[0] ?? [],
  );
  return [...(media?.contents ?? []), ...chosen]
    .slice(0, MAX_FILES)
    .filter(
      ({ url = '', type = '' }) =>
        !IGNORED_FILE.test(url) && !IGNORED_FILE.test(type) && !html.includes(withoutSize(url)),
    )
    .map(({ url, type, fileSize }) => ({ url, type, length: fileSize }));
}

/** An image URL's query only selects a size, so it is ignored when comparing. */
const withoutSize = (url: string) => url.replace(/(\.(?:jpe?g|png|gif|webp))\?.*/i, '$1');
