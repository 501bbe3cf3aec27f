import { dirname, isAbsolute, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { looksLikeUrl } from '../base/url.js';
import type { WrittenPage } from '../config/written.js';
import type { Imported, ImportedFile } from './imported.js';
import { toJsPattern } from './pattern.js';
import { readStanzas, type Stanza, splitAtCommas } from './stanzas.js';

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

function importRemote({ fields, ...located }: Stanza, into: Imported): void {
  const { REMOTE: name, URI: origin, VIRTUAL: data, ...rest } = fields;
  if (data && !looksLikeUrl(data) && !isAbsolute(data)) {
    into.lose(located.place, `${data} is WDB's own cache and no peer, so it is left out`);
    return;
  }
  into.addPeer({ place: located.place, name: name || 'remote', url: data ?? origin ?? '', origin }, origin);
  for (const key of Object.keys(rest)) into.loseAt(located, key, `${key} of a peer has no equivalent`);
}

function importPage({ fields, ...located }: Stanza, folder: string, into: Imported): void {
  const { PAGE: name, URI: url = '', VIRTUAL: check, TITLE: title, AUTHOR: author, ...others } = fields;
  const { KEYWORD: keywords, KEY: key, METHOD: method = 'HEAD', ...rest } = others;
  const methodKeys = METHODS[method.toUpperCase()];
  if (!methodKeys)
    into.loseAt(located, 'METHOD', `METHOD ${method} has no equivalent, so the page is checked in the usual way`);
  into.pages.push({
    place: located.place,
    url,
    name: name || undefined,
    title,
    author,
    keywords: splitAtCommas(keywords),
    check: check && !looksLikeUrl(check) ? resolve(folder, check) : check,
    ...methodKeys,
    ...(key && { date: toJsPattern(key) }),
  });
  into.loseKeys(located, rest);
  into.settings.antenna = { show: 'followed' };
}
