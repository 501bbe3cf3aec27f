import { basename } from 'node:path';
import { FormatError } from '../../formats/errors.js';
import { isLocal, isTwitter, TWITTER_IS_CLOSED } from '../../formats/location.js';
import { describeContent, sniff } from '../../formats/sniff.js';
import { lineAt } from '../../formats/text.js';
import { readAnyFeedList } from '../feed-lists.js';
import { UNREADABLE, YamlFile } from '../yaml-file.js';
import { importTemplate } from './htmltmpl.js';
import type { Foreign, Imported } from './imported.js';
import { importPlanet } from './planet.js';
import { importSamidare } from './samidare.js';
import { importTamatebako } from './tamatebako.js';
import { importUranus } from './uranus.js';
import { importWdb } from './wdb.js';

/** Finds out from its content whose file this is, and adds what it says. Returns what it was. */
export function importFile(file: Foreign, into: Imported): string {
  const { text, bytes, label, location } = file;
  const has = (pattern: RegExp) => pattern.test(text);
  const as = (what: string, read: (file: Foreign, into: Imported) => void) => {
    read(file, into);
    return what;
  };

  if (text.includes('\ufffd')) into.lose(`${label}:${lineAt(text, text.indexOf('\ufffd'))}`, UNREADABLE);
  const kind = sniff(bytes);
  if (/\.erb$/i.test(label))
    return as('an ERB template', () => into.lose(label, 'an ERB template is Ruby code; write it again in Liquid'));
  if (has(/<\/?(!--\s*)?TMPL_[A-Z]/i))
    return as('a Planet template', () => importTemplate(basename(label), text, into));
  if (has(/\{\{-?\s*(range\b|\.[A-Z])/))
    return as('a Go template', () => into.lose(label, 'a Go template cannot be converted; write it again in Liquid'));
  if (kind === 'opml') return as('an OPML list', importList);
  if (kind === 'dinolog' && !has(/^\s*\[planet\]/im)) return as('a Dinolog', importList);
  if (has(/^\s*(#.*\n\s*)*[a-z][\w+]+:\/\/\S*(?<!:)(\s|$)/i)) return as('a feed list', importList);

  // Settings name folders to read and to write, which is for the operator alone to decide.
  if (!isLocal(location))
    throw new FormatError(`${describeContent(bytes)}, and only a list of feeds is imported from the web`);
  if (has(/^\s*\[(planet\]|\w+:\/\/)/im)) return as("Planet's settings", importPlanet);
  if (has(/^\s*(PAGE|REMOTE)\s*:/im)) return as("WDB's settings", importWdb);
  if (has(/^URL\s*:/im) && !has(/^(HINA\/|Authorized:|Last-Modified:)/im))
    return as("TAMATEBAKO's settings", importTamatebako);

  const value = ['text', 'json', 'hina-di'].includes(kind)
    ? new YamlFile(label, text).read((parsed) => parsed)
    : undefined;
  if (Array.isArray(value)) return as("samidare's settings", () => importSamidare(value, label, into));
  if (typeof value === 'object' && value !== null && has(/^:?(planet_title|planet_link|template_dir|item_count):/m)) {
    return as("Uranus's settings", () => importUranus(value, file, into));
  }
  throw new FormatError(
    `${describeContent(bytes)}, not the settings of WDB, TAMATEBAKO, samidare, Planet or Uranus, nor a list of feeds`,
  );
}

function importList({ bytes, label, location }: Foreign, into: Imported): void {
  const { feeds, problems } = readAnyFeedList(bytes, location);
  const placeOf = (line?: number) => (line ? `${label}:${line}` : label);
  for (const { line, message } of problems) into.lose(placeOf(line), message);
  for (const { line, ...feed } of feeds) {
    if (isTwitter(feed.url)) into.lose(placeOf(line), TWITTER_IS_CLOSED);
    else into.feeds.push({ ...feed, place: placeOf(line) });
  }
}
