// Finds a page's date in a feed or an antenna file that is checked in its place. It runs in a worker.

import { asBuffer } from '../../base/bytes.js';
import { FormatError } from '../../base/errors.js';
import { HOUR } from '../../base/units.js';
import { readAntenna } from '../../formats/antenna/file.js';
import { parseDate } from '../../formats/date/parse.js';
import { readFeed } from '../../formats/feed/read.js';
import { sniff } from '../../formats/sniff.js';
import { msg } from '../../i18n/message.js';
import type { PageSource } from '../../model/source.js';
import type { Download } from '../reader.js';

type Times = (number | undefined)[];

export function dateOfFile({ source, file, now }: { source: PageSource; file: Download; now: number }) {
  const body = asBuffer(file.body);
  const newest = (times: Times) =>
    times.reduce((best, time) => (time && time > (best ?? 0) && time <= now + HOUR ? time : best), undefined);
  try {
    if (sniff(body) !== 'feed') return newest(blockDates(source, body));
    const { entries } = readFeed(body, { ...file, charset: source.charset }).feed;
    return newest(entries.map(({ published, updated }) => published ?? updated)) ?? channelDate(source, body);
  } catch (error) {
    // Unless the operator has asked for its date, a damaged file can still be compared as a text.
    if (error instanceof FormatError && source.date !== true) return undefined;
    throw error;
  }
}

/** The dates of the page's own blocks. Failing that, those of the pages below it, or of the file's only block. */
function blockDates({ url, charset }: PageSource, body: Buffer): Times {
  const bare = (address = '') => address.replace(/^https?:\/\/(www\.)?|\/(index\.\w+)?$/gi, '').toLowerCase();
  const page = bare(url);
  const all = Array.from(readAntenna(body, { charset }).blocks, (block) => ({ block, key: bare(block.get('URL')) }));
  const found = [
    all.filter(({ key }) => key === page),
    all.filter(({ key }) => key.startsWith(`${page}/`) || all.length === 1),
  ].find(({ length }) => length > 0);
  if (!found) throw new FormatError(msg('page-unlisted'));
  return found.map(({ block }) => block.modified);
}

/** Early RSS dates only the channel. `lastBuildDate` is no use, since a script may give the time of the request. */
function channelDate({ timezone }: PageSource, body: Buffer): number | undefined {
  const [, text = ''] = /<(?:dc:date|pubDate)>([^<]*)</.exec(body.toString('latin1')) ?? [];
  return parseDate(text.trim(), timezone);
}
