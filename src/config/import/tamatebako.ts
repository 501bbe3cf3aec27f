import { isWebUrl, resolveUrl } from '../../formats/location.js';
import type { Foreign, Imported } from './imported.js';
import { readStanzas, type Stanza } from './stanzas.js';

/** Reads `sites.cfg` and `remote.cfg` alike. */
export function importTamatebako(file: Foreign, into: Imported): void {
  for (const { place, fields: all } of readStanzas(file, ['URL'], into)) {
    const { VERSION: _version, CHARSET: _charset, ...fields } = all;
    if (fields['DATA-URL'] ?? fields.FORMAT) importRemote({ place, fields }, into);
    else if (fields.URL !== undefined) importSite({ place, fields }, into);
    else into.loseKeys(place, fields);
  }
}

const hostOf = (url: string) => (isWebUrl(url) ? new URL(url).host : 'remote');

function importRemote({ place, fields }: Stanza, into: Imported): void {
  // A peer's format is found from its content.
  const { URL: origin, 'DATA-URL': data, TITLE: title, FORMAT: _format, ...rest } = fields;
  const url = resolveUrl(data, origin) ?? data ?? origin ?? '';
  into.addPeer({ place, name: title ?? hostOf(origin ?? url), url, origin }, origin);
  into.loseKeys(place, rest);
}

function importSite({ place, fields }: Stanza, into: Imported): void {
  const { URL: url = '', 'CHECK-URL': checkUrl, TITLE: title, AUTHOR: author, ...others } = fields;
  const { OPTION: option = '', REGEXP: date, TZ: timezone, KEYWORD: keywords, ...rest } = others;
  const options = new Set(
    option
      .toUpperCase()
      .split(/[\s,]+/)
      .filter(Boolean),
  );
  const [isDi, isGet, always] = ['DI', 'GET', 'NO_REMOTE'].map((name) => options.delete(name));
  const check = resolveUrl(checkUrl, url) ?? checkUrl;
  const page = { place, url, title, author, keywords: keywords?.split(/\s*,\s*/) };

  if (isDi) {
    // The site publishes a Hina-Di file about itself, which makes it a peer.
    into.addPeer({ place, name: title ?? hostOf(url), url: check ?? url }, url);
    into.pages.push({ ...page, method: 'remote' });
  } else
    into.pages.push({ ...page, check, date, timezone, method: isGet ? 'get' : undefined, always: always || undefined });
  for (const name of options) into.lose(place, `the option ${name} has no equivalent`);
  into.loseKeys(place, rest);
  into.settings.antenna = { show: 'followed' };
}
