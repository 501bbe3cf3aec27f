import { numberedLines, quote } from '../base/text.js';
import { isWebUrl, looksLikeUrl, resolveUrl } from '../base/url.js';
import type { Imported, ImportedFile } from './imported.js';
import { toJsPattern } from './pattern.js';
import { readStanzas, type Stanza, splitAtCommas } from './stanzas.js';

/** The columns of the comma-separated forms. */
const SITE_COLUMNS = ['TITLE', 'AUTHOR', 'URL', 'CHECK-URL', 'OPTION'];
const REMOTE_COLUMNS = ['TITLE', 'URL', 'DATA-URL', 'FORMAT', 'SYMBOL'];

/** Reads `sites.cfg` or `remote.cfg`. Each may hold stanzas, or the older comma-separated rows. */
export function importTamatebako(file: ImportedFile, into: Imported): void {
  const isInRows = isCommaSeparated(file.text);
  for (const { fields: all, ...located } of isInRows ? readRows(file, into) : readStanzas(file, ['URL'], into)) {
    const { VERSION: _version, CHARSET: _charset, ...fields } = all;
    if (fields['DATA-URL'] ?? fields.FORMAT) importRemote({ ...located, fields }, into);
    else if (fields.URL !== undefined) importSite({ ...located, fields }, isInRows ? /\|/ : /,|\s+(?=[A-Z])/, into);
    else into.loseKeys(located, fields);
  }
}

/** Many programs' settings have a `URL:` line, so most of the lines must be fields that TAMATEBAKO knows. */
export function isInStanzas(text: string): boolean {
  const lines = text.match(/^[ \t]*[^#\s].*/gm) ?? [];
  const field = /^\s*((check-|data-)?url|title|author|option|keyword|regexp|tz|format|symbol|version|charset)\s*:/i;
  return /^URL\s*:/im.test(text) && 2 * lines.filter((line) => field.test(line)).length > lines.length;
}

/** Whether the first line after the comments is a comma-separated row. */
export function isCommaSeparated(text: string): boolean {
  const [line = ''] = /^[^#\s].*/m.exec(text) ?? [];
  const cells = cellsOf(line);
  return !/^(- |[[{<]|[\w-]+:\s+\w+:\/\/)/.test(line) && !looksLikeUrl(line) && columnsOf(cells) !== undefined;
}

/** A backslash escapes a comma or a backslash. */
function cellsOf(line: string): string[] {
  const cells = [''];
  for (const [part] of line.matchAll(/\\[,\\]|,|\\|[^,\\]+/g)) {
    if (part === ',') cells.push('');
    else cells[cells.length - 1] += part.replace(/^\\(?=.)/, '');
  }
  return cells.map((cell) => cell.trim());
}

function columnsOf([, second = '', third = '', fourth = '']: string[]): string[] | undefined {
  if (looksLikeUrl(second) && (/^(LIRS|DI|HINA)$/i.test(fourth) || !looksLikeUrl(third))) return REMOTE_COLUMNS;
  return looksLikeUrl(third) ? SITE_COLUMNS : undefined;
}

function readRows({ text, label }: ImportedFile, into: Imported): Stanza[] {
  return [...numberedLines(text)].flatMap(([number, line]) => {
    if (/^\s*(#|$)/.test(line)) return [];
    const [place, cells] = [`${label}:${number}`, cellsOf(line)];
    const columns = columnsOf(cells);
    if (!columns || cells.slice(columns.length).some(Boolean))
      into.lose(place, `${columns ? 'the end of ' : ''}the line ${quote(line)} is not understood`);
    const fields = columns?.flatMap((name, index) => (cells[index] ? [[name, cells[index]]] : []));
    return fields ? [{ place, fields: Object.fromEntries(fields) }] : [];
  });
}

function importRemote({ fields, ...located }: Stanza, into: Imported): void {
  // A peer's format is found from its content.
  const { URL: origin, 'DATA-URL': data, TITLE: title, FORMAT: _format, ...rest } = fields;
  const url = resolveUrl(data, origin) ?? data ?? origin ?? '';
  const host = [origin ?? url].filter(isWebUrl).map((address) => new URL(address).host)[0];
  into.addPeer({ place: located.place, name: title ?? host ?? 'remote', url, origin }, origin);
  into.loseKeys(located, rest);
}

/** `separator` stands between the options, each `NAME` or `NAME=VALUE`. */
function importSite({ fields, ...located }: Stanza, separator: RegExp, into: Imported): void {
  const { URL: url = '', 'CHECK-URL': checkUrl, TITLE: title, AUTHOR: author, ...others } = fields;
  const { OPTION: option = '', KEYWORD: keywords, REGEXP, TZ, ...rest } = others;
  const pairs = option.split(separator).map((item) => item.trim().split(/=(.*)/s));
  const options = Object.fromEntries(
    pairs.flatMap(([name, value = 'yes']) => (name ? [[name.toUpperCase(), value]] : [])),
  );
  const { DI, GET, NO_REMOTE, REGEXP: pattern = REGEXP, TZ: timezone = TZ, ...unknown } = options;
  into.pages.push({
    place: located.place,
    url,
    title,
    author,
    keywords: splitAtCommas(keywords),
    check: resolveUrl(checkUrl, url) ?? checkUrl,
    date: DI ? true : undefined,
    extract: pattern && !DI ? extractOf(toJsPattern(pattern)) : undefined,
    timezone,
    method: GET ? 'get' : undefined,
    always: NO_REMOTE ? true : undefined,
  });
  for (const name of Object.keys(unknown)) into.loseAt(located, 'OPTION', `the option ${name} has no equivalent`);
  into.loseKeys(located, rest);
  into.settings.antenna = { show: 'followed' };
}

/** TAMATEBAKO watches every group, and `extract` only the first. So several groups are wrapped in one more. */
function extractOf(pattern: string): string {
  const groups = pattern.replace(/\\.|\[[^\]]*\]?/gs, '').match(/\((?!\?(?!<\w))/g) ?? [];
  const renumbered = pattern.replace(/\\(?:([1-8])|.)/gs, (whole, number) =>
    number ? `\\${Number(number) + 1}` : whole,
  );
  return groups.length > 1 ? `(${renumbered})` : pattern;
}
