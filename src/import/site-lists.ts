// Reads the files that only list sites. They name no folder of this machine, so they may come from anywhere.
import { readAnyFeedList } from '../config/feed-lists.js';
import { readAntenna } from '../formats/antenna/file.js';
import { captionOf } from '../formats/antenna/hina-di/display.js';
import { toRfc3339 } from '../formats/date/format.js';
import { type Problem, placeIn, reasonOf } from '../formats/problems.js';
import { sniff } from '../formats/sniff.js';
import { msg } from '../i18n/message.js';
import { isTwitter, TWITTER_IS_CLOSED } from '../model/access.js';
import type { Imported, ImportedFile } from './imported.js';

/** A format's name for messages, and its reader. */
export type Format = [name: string, read: (file: ImportedFile, into: Imported) => void];

/** The format of a file, if it is an OPML list or an antenna's file. */
export function siteListOf({ bytes, text }: ImportedFile): Format | undefined {
  const kind = sniff(bytes);
  if (kind === 'opml') return ['an OPML list', importList];
  if (kind === 'lirs') return ['a LIRS file', importAntenna];
  if (kind === 'hina-txt') return ['a hina.txt file', importAntenna];
  // TAMATEBAKO's settings have `URL:` lines too.
  const isHinaDi = kind === 'hina-di' && /^(HINA\/|Authorized(-url)?:|(X-Hatena-)?Last-Modified:)/im.test(text);
  return isHinaDi ? ['a Hina-Di file', importAntenna] : undefined;
}

function loseAll(problems: readonly Problem[], label: string, into: Imported): void {
  for (const problem of problems) into.lose(placeIn(label, problem.line), reasonOf(problem));
}

export function importList({ bytes, label, location }: ImportedFile, into: Imported): void {
  const { feeds, pages = [], problems } = readAnyFeedList(bytes, location);
  loseAll(problems, label, into);
  for (const page of pages) into.pages.push({ ...page, place: label });
  for (const { line, ...feed } of feeds) {
    if (isTwitter(feed.url)) into.lose(placeIn(label, line), TWITTER_IS_CLOSED);
    else into.feeds.push({ ...feed, place: placeIn(label, line) });
  }
}

/** Imports every page, even one that the other antenna has failed to check. */
export function importAntenna({ bytes, label }: ImportedFile, into: Imported): void {
  const { blocks, pointers, problems } = readAntenna(bytes, { withUndated: true });
  for (const block of blocks) {
    const { url = '', line, modified = 0, fault } = block;
    // `problems` reports this line already.
    if (!url && fault) continue;
    const { title, author, keywords } = captionOf(block);
    into.records.push({
      place: placeIn(label, line),
      url,
      title,
      author,
      keywords: keywords.length > 0 ? keywords : undefined,
      modified: modified > 0 && modified <= Date.now() ? toRfc3339(modified) : undefined,
    });
  }
  loseAll(problems, label, into);
  for (const { line } of pointers) into.lose(placeIn(label, line), msg('pointer-not-imported'));
}
