import { readdir, readFile, stat } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { FormatError } from '../../base/errors.js';
import { oneLine, truncate } from '../../base/text.js';
import { MIB } from '../../base/units.js';
import { isLocal, safeLink } from '../../base/url.js';
import { decodeText } from '../../formats/charset/decode.js';
import { parseDate } from '../../formats/date/parse.js';
import type { RawEntry, RawFeed } from '../../formats/feed/raw.js';
import { textToHtml } from '../../formats/html/plain.js';
import { msg } from '../../i18n/message.js';

export async function isFolder(location: string): Promise<boolean> {
  return isLocal(location) && (await stat(new URL(location)).catch(() => undefined))?.isDirectory() === true;
}

/** The entries of a lektor-dir, whether read or unread. A viewer may move or delete any of them meanwhile. */
export async function readLektorDir(folder: string): Promise<RawFeed> {
  if (!(await namesIn(folder)).some((name) => ['src', 'new', 'cur'].includes(name)))
    throw new FormatError(msg('not-lektor'));
  const feedNames = await namesIn(join(folder, 'src'));
  const only = feedNames.length === 1 ? await describeFeed(join(folder, 'src', feedNames[0] ?? '')) : undefined;
  const entries: RawEntry[] = [];
  for (const box of ['new', 'cur']) {
    for (const feedName of await namesIn(join(folder, box))) {
      const { title, link, author } = await describeFeed(join(folder, 'src', feedName));
      for (const name of await namesIn(join(folder, box, feedName))) {
        const entry = await readEntry(join(folder, box, feedName, name), link);
        if (entry)
          entries.push({ ...entry, author: entry.author ?? author, credit: only ? undefined : { title, url: link } });
      }
    }
  }
  // They are sorted by id, so that the order stays when a viewer moves an entry to `cur`.
  entries.sort((a, b) => ((a.id ?? '') < (b.id ?? '') ? -1 : 1));
  return { format: 'lektor-dir', ...only, title: only?.title ?? basename(folder), entries };
}

async function describeFeed(folder: string) {
  const files = ['id', 'name', 'description', 'author', 'language'];
  const [id, title, description, author, language] = await readLines(folder, files);
  return { title, link: safeLink(id), description, author, language };
}

async function readEntry(folder: string, base: string | undefined): Promise<RawEntry | undefined> {
  const [id, title, author, date, type] = await readLines(folder, ['id', 'title', 'author', 'pubdate', 'type']);
  if (id === undefined && title === undefined) return undefined;
  const content = (await readValue(folder, 'content')) ?? '';
  const url = URL.parse(id ?? '') ? safeLink(id) : undefined;
  const unsafeContent = /html/i.test(type ?? '') ? content : textToHtml(content);
  return {
    id,
    url,
    title: title ?? '',
    author,
    published: parseDate(date ?? ''),
    unsafeContent,
    base: url ?? base,
    categories: [],
    enclosures: [],
  };
}

async function namesIn(folder: string): Promise<string[]> {
  return (await readdir(folder).catch(() => [])).filter((name) => !name.startsWith('.')).sort();
}

async function readValue(folder: string, name: string): Promise<string | undefined> {
  const file = join(folder, name);
  const stats = await stat(file).catch(() => undefined);
  const bytes = stats?.isFile() && stats.size <= MIB ? await readFile(file).catch(() => undefined) : undefined;
  return bytes && decodeText(bytes).text;
}

const readLines = (folder: string, files: string[]) =>
  Promise.all(files.map(async (name) => truncate(oneLine((await readValue(folder, name)) ?? ''), 2000) || undefined));
