// Tells from a file's content which program it belongs to.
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
import { type Format, importAntenna, importList, siteListOf } from './site-lists.js';
import { importTamatebako, isCommaSeparated, isInStanzas } from './tamatebako.js';
import { ERB_LOSS, importUranus } from './uranus.js';
import { importWdb } from './wdb.js';

const KNOWN = 'the settings of WDB, TAMATEBAKO, samidare, Planet or Uranus, nor OPML, Hina-Di, LIRS or hina.txt';
const GO_LOSS = 'a Go template cannot be converted; write it again in Liquid';
export const FEED_LIST = 'a feed list';
/** Settings that list no page yet have only keys for the defaults. */
const SAMIDARE_KEY = /\b(URI|M(ax|in)imumInterval|Ignore(Class|ID|Element|Text|Path)|(Force|Default)Charset)"?\s*:/;

/** Adds what a file says to the import, and returns the name of its format. */
export function importFile(file: ImportedFile, into: Imported): string {
  const { text, bytes, label } = file;
  const [name, read] = siteListOf(file) ?? formatOf(file);
  // An antenna's file may mix charsets, and a list may declare its own. So their readers report their own doubts.
  if (read !== importAntenna) {
    const bad = text.indexOf('\ufffd');
    if (bad >= 0) into.lose(`${label}:${lineAt(text, bad)}`, msg('bad-character'));
    const doubt = read !== importList && decodeText(bytes).doubt;
    if (doubt) into.lose(`${label}:${doubt.line}`, `${doubt.message}; if that is wrong, save it as UTF-8`);
  }
  read(file, into);
  return name;
}

function formatOf(file: ImportedFile): Format {
  const { text, bytes, label, location } = file;
  const kind = sniff(bytes);
  const has = (pattern: RegExp) => pattern.test(text);
  const unindented = text.replace(/^\s+/gm, '');
  const hasLine = (pattern: RegExp) => pattern.test(unindented);
  // A real Hina-Di file is recognised before this, so here it is only text whose first line has a URL.
  const content = () => word(looksLike(bytes, kind === 'hina-di' ? 'text' : kind));

  if (/\.erb$/i.test(label)) return ['an ERB template', (_, into) => into.lose(label, ERB_LOSS)];
  // A comment in Planet's settings may show a template's tag. Taken for a template, the settings would be published.
  const isPlanet = hasLine(/^\[planet\]/im);
  if (!isPlanet) {
    if (has(/^(?![ \t]*[#;]).*<\/?(!--\s*)?TMPL_[A-Z]/im)) return ['a Planet template', importLoneTemplate];
    if (has(/\{\{-?\s*(range\b|\.[A-Z])/)) return ['a Go template', (_, into) => into.lose(label, GO_LOSS)];
    if (kind === 'dinolog') return ['a Dinolog', importList];
  }
  if (hasNoEntries(text)) return ['a list with no entries', () => {}];
  if (has(/^\s*(#.*\n\s*)*[a-z][\w+]+:\/\/\S*(?<!:)(\s|$)/i)) return [FEED_LIST, importList];

  // Settings name folders to read and to write, so they must be the operator's own.
  if (!isLocal(location)) throw new FormatError(`${content()}, and only a list of sites is imported from the web`);
  if (isPlanet || hasLine(/^\[\w+:\/\//m)) return ["Planet's settings", importPlanet];
  if (hasLine(/^(PAGE|REMOTE)\s*:/im) && hasLine(/^(URI|VIRTUAL)\s*:/im)) return ["WDB's settings", importWdb];
  if (isUrlwatch(text))
    throw new FormatError(
      "it looks like urlwatch's jobs, which hinad does not import. To follow their addresses, give them to: hinad add -",
    );
  if (isCommaSeparated(text) || isInStanzas(text)) return ["TAMATEBAKO's settings", importTamatebako];

  const isSamidare = has(SAMIDARE_KEY) || has(/^[ \t]*(- +)+["']?https?:\/\//m);
  const isUranus = has(/^:?(planet_title|planet_link|template_dir|item_count):/m);
  // Any other file is not parsed, since the YAML parser's errors would only confuse its owner.
  const value = (isSamidare || isUranus) && ['text', 'json', 'hina-di'].includes(kind) ? readYaml(file) : undefined;
  if (isSamidare && Array.isArray(value))
    return ["samidare's settings", (_, into) => importSamidare(value, label, into)];
  if (isUranus && typeof value === 'object' && value !== null)
    return ["Uranus's settings", (_, into) => importUranus(value, file, into)];
  throw new FormatError(`${content()}, not ${KNOWN}${kind === 'feed' ? '. To follow it, use hinad add' : ''}`);
}

/** Whether a file has only comments, TAMATEBAKO's header, or YAML's marks for an empty list. */
function hasNoEntries(text: string): boolean {
  const filler = /^((version|charset)\s*:.*|(---\s*)?(\[\s*\]\s*)?(#.*)?|\.\.\.)$/i;
  return text.split('\n').every((line) => filler.test(line.trim()));
}

/** urlwatch has `url:` lines as TAMATEBAKO does. Only urlwatch has `---` between its jobs, or these other keys. */
const isUrlwatch = (text: string) =>
  /^(url|navigate|command):/m.test(text) && /^(---\s*$|(name|filter|kind|navigate|command):)/m.test(text);

function readYaml({ label, text }: ImportedFile): unknown {
  try {
    const value = new YamlFile(label, text).read((parsed) => parsed);
    // This throws if an alias stands inside the value that it names. A walk through such a value would never end.
    JSON.stringify(value);
    return value;
  } catch (error) {
    if (error instanceof HinadError) throw error;
    throw new FormatError('its values nest too deeply, or an alias stands inside the value that it names');
  }
}
