import { resolveUrl } from '../../formats/location.js';
import type { WrittenPage } from '../written.js';
import type { Foreign, Imported } from './imported.js';
import { readStanzas, type Stanza } from './stanzas.js';

const METHODS: Record<string, Partial<WrittenPage>> = {
  GET: { method: 'get' },
  GET2: { method: 'get', always: true },
  HEAD: {},
  HEAD2: { always: true },
  FILE: {},
  REMOTE: { method: 'remote' },
};

export function importWdb(file: Foreign, into: Imported): void {
  for (const stanza of readStanzas(file, ['REMOTE', 'PAGE'], into)) {
    if ('REMOTE' in stanza.fields) importRemote(stanza, into);
    else if ('PAGE' in stanza.fields) importPage(stanza, into);
    else into.loseKeys(stanza.place, stanza.fields);
  }
}

function importRemote({ place, fields }: Stanza, into: Imported): void {
  const { REMOTE: name, URI: origin, VIRTUAL: data, ...rest } = fields;
  const url = resolveUrl(data, origin) ?? data ?? origin ?? '';
  into.addPeer({ place, name: name || 'remote', url, origin }, origin);
  for (const key of Object.keys(rest)) into.lose(place, `${key} of a peer has no equivalent`);
}

function importPage({ place, fields }: Stanza, into: Imported): void {
  const { PAGE: name, URI: url = '', VIRTUAL: check, TITLE: title, AUTHOR: author, ...others } = fields;
  const { KEYWORD: keywords, KEY: date, METHOD: method = 'HEAD', ...rest } = others;
  const how = METHODS[method.toUpperCase()];
  if (!how) into.lose(place, `METHOD ${method} has no equivalent, so the page is checked in the usual way`);
  into.pages.push({
    place,
    url,
    name: name || undefined,
    title,
    author,
    keywords: keywords?.split(/\s*,\s*/),
    check,
    date,
    ...how,
  });
  into.loseKeys(place, rest);
  into.settings.antenna = { show: 'followed' };
}
