import { FormatError, HinadError } from '../base/errors.js';
import { lineAt } from '../base/text.js';
import { isLocal } from '../base/url.js';
import { YamlFile } from '../config/yaml/file.js';
import { decodeText } from '../formats/charset/decode.js';
import { looksLike, sniff } from '../formats/sniff.js';
import { msg, word } from '../i18n/message.js';
import type { Imported, ImportedFile } from './imported.js';
import { importLoneTemplate, importPlanet } from './planet/settings.js';
import { importSamidare } from './samidare.js';
import { importList, siteListOf } from './site-lists.js';
import { importTamatebako, isCommaSeparated } from './tamatebako.js';
import { ERB_LOSS, importUranus } from './uranus.js';
import { importWdb } from './wdb.js';

const KNOWN = 'the settings of WDB, TAMATEBAKO, samidare, Planet or Uranus, nor OPML, Hina-Di, LIRS or hina.txt';
export const FEED_LIST = 'a feed list';
/** Settings that list no page yet have only keys for the defaults. */
const SAMIDARE_KEY = /\b(URI|M(ax|in)imumInterval|Ignore(Class|ID|Element|Text|Path)|(Force|Default)Charset)"?\s*:/;

/** Finds out from its content whose file this is, and adds what it says. Returns what it was. */
export function importFile(file: ImportedFile, into: Imported): string {
  const { text, bytes, label, location } = file;
  const [list, readList] = siteListOf(file) ?? [];
  // An antenna's file may mix charsets, so its text as a whole says nothing of what its reader will find.
  const broken = readList && readList !== importList ? -1 : text.indexOf('\ufffd');
  if (broken >= 0) into.lose(`${label}:${lineAt(text, broken)}`, msg('bad-character'));
  if (list && readList) {
    readList(file, into);
    return list;
  }

  const has = (pattern: RegExp) => pattern.test(text);
  const unindented = text.replace(/^\s+/gm, '');
  const hasLine = (pattern: RegExp) => pattern.test(unindented);
  const as = (what: string, read: (file: ImportedFile, into: Imported) => void) => {
    // A list may declare its charset, so its reader says for itself when it guesses.
    const doubt = read !== importList && decodeText(bytes).doubt;
    if (doubt) into.lose(`${label}:${doubt.line}`, `${doubt.message}; if that is wrong, save it as UTF-8`);
    read(file, into);
    return what;
  };

  const kind = sniff(bytes);
  // A first line with a URL is all that made it look like Hina-Di.
  const content = () => word(looksLike(bytes, kind === 'hina-di' ? 'text' : kind));
  if (/\.erb$/i.test(label)) return as('an ERB template', () => into.lose(label, ERB_LOSS));
  // A comment in the settings may show a tag, and a template is published.
  const isPlanet = hasLine(/^\[planet\]/im);
  if (!isPlanet && has(/^(?![ \t]*[#;]).*<\/?(!--\s*)?TMPL_[A-Z]/im))
    return as('a Planet template', importLoneTemplate);
  if (!isPlanet && has(/\{\{-?\s*(range\b|\.[A-Z])/))
    return as('a Go template', () => into.lose(label, 'a Go template cannot be converted; write it again in Liquid'));
  if (hasNoEntries(text)) return 'a list with no entries';
  if (kind === 'dinolog' && !isPlanet) return as('a Dinolog', importList);
  if (has(/^\s*(#.*\n\s*)*[a-z][\w+]+:\/\/\S*(?<!:)(\s|$)/i)) return as(FEED_LIST, importList);

  // Settings name folders to read and to write, which is for the operator alone to decide.
  if (!isLocal(location)) throw new FormatError(`${content()}, and only a list of sites is imported from the web`);
  if (isPlanet || hasLine(/^\[\w+:\/\//m)) return as("Planet's settings", importPlanet);
  if (hasLine(/^(PAGE|REMOTE)\s*:/im) && hasLine(/^(URI|VIRTUAL)\s*:/im)) return as("WDB's settings", importWdb);
  if (isUrlwatch(text))
    throw new FormatError(
      "it looks like urlwatch's jobs, which hinad does not import. To follow their addresses, give them to: hinad add -",
    );
  if (isCommaSeparated(text) || (has(/^URL\s*:/im) && isInStanzas(text)))
    return as("TAMATEBAKO's settings", importTamatebako);

  const isSamidare = has(SAMIDARE_KEY) || has(/^[ \t]*(- +)+["']?https?:\/\//m);
  const isUranus = has(/^:?(planet_title|planet_link|template_dir|item_count):/m);
  // Only a file that is meant as one of these two gets the parser's words for its mistakes.
  const value = (isSamidare || isUranus) && ['text', 'json', 'hina-di'].includes(kind) ? readYaml(file) : undefined;
  if (isSamidare && Array.isArray(value)) return as("samidare's settings", () => importSamidare(value, label, into));
  if (isUranus && typeof value === 'object' && value !== null)
    return as("Uranus's settings", () => importUranus(value, file, into));
  throw new FormatError(`${content()}, not ${KNOWN}${kind === 'feed' ? '. To follow it, use hinad add' : ''}`);
}

/** Whether a file has only comments, TAMATEBAKO's header, or YAML's marks for an empty list. */
function hasNoEntries(text: string): boolean {
  const filler = /^((version|charset)\s*:.*|(---\s*)?(\[\s*\]\s*)?(#.*)?|\.\.\.)$/i;
  return text.split('\n').every((line) => filler.test(line.trim()));
}

/** Its jobs are YAML documents. TAMATEBAKO has neither the line between them nor these keys. */
const isUrlwatch = (text: string) =>
  /^(url|navigate|command):/m.test(text) && /^(---\s*$|(name|filter|kind|navigate|command):)/m.test(text);

/** Whether most lines are fields that TAMATEBAKO knows. Many other programs' settings have a line for a URL. */
function isInStanzas(text: string): boolean {
  const lines = text.match(/^[ \t]*[^#\s].*/gm) ?? [];
  const field = /^\s*((check-|data-)?url|title|author|option|keyword|regexp|tz|format|symbol|version|charset)\s*:/i;
  return 2 * lines.filter((line) => field.test(line)).length > lines.length;
}

function readYaml({ label, text }: ImportedFile): unknown {
  try {
    const value = new YamlFile(label, text).read((parsed) => parsed);
    // An alias may stand inside the value that it names, and a walk of that would never end.
    JSON.stringify(value);
    return value;
  } catch (error) {
    if (error instanceof HinadError) throw error;
    throw new FormatError('its values nest too deeply, or an alias stands inside the value that it names');
  }
}
