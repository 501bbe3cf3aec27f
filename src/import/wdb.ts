import { dirname, isAbsolute, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { looksLikeUrl } from '../base/url.js';
import type { WrittenPage } from '../config/written.js';
import type { Imported, ImportedFile } from './imported.js';
import { toOurPattern } from './pattern.js';
import { itemsOf, readStanzas, type Stanza } from './stanzas.js';

const METHODS: Record<string, Partial<WrittenPage>> = {
  GET: { date: true, method: 'get' },
  GET2: { date: true, method: 'get', always: true },
  HEAD: {},
  HEAD2: { always: true },
  FILE: {},
  REMOTE: { method: 'remote' },
};

export function importWdb(file: ImportedFile, into: Imported): void {
  for (const stanza of readStanzas(file, ['REMOTE', 'PAGE'], into)) {
    if ('REMOTE' in stanza.fields) importRemote(stanza, into);
    else if ('PAGE' in stanza.fields) importPage(stanza, dirname(fileURLToPath(file.location)), into);
    else into.loseKeys(stanza, stanza.fields);
  }
}

function importRemote({ fields, ...at }: Stanza, into: Imported): void {
  const { REMOTE: name, URI: origin, VIRTUAL: data, ...rest } = fields;
  if (data && !looksLikeUrl(data) && !isAbsolute(data)) {
    into.lose(at.place, `${data} is WDB's own cache and no peer, so it is left out`);
    return;
  }
  into.addPeer({ place: at.place, name: name || 'remote', url: data ?? origin ?? '', origin }, origin);
  for (const key of Object.keys(rest)) into.loseAt(at, key, `${key} of a peer has no equivalent`);
}

function importPage({ fields, ...at }: Stanza, folder: string, into: Imported): void {
  const { PAGE: name, URI: url = '', VIRTUAL: check, TITLE: title, AUTHOR: author, ...others } = fields;
  const { KEYWORD: keywords, KEY: key, METHOD: method = 'HEAD', ...rest } = others;
  const how = METHODS[method.toUpperCase()];
  if (!how) into.loseAt(at, 'METHOD', `METHOD ${method} has no equivalent, so the page is checked in the usual way`);
  into.pages.push({
    place: at.place,
    url,
    name: name || undefined,
    title,
    author,
    keywords: itemsOf(keywords),
    check: check && !looksLikeUrl(check) ? resolve(folder, check) : check,
    ...how,
    ...(key && { date: toOurPattern(key) }),
  });
  into.loseKeys(at, rest);
  into.settings.antenna = { show: 'followed' };
}
