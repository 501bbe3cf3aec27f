import { type Document, isMap, parse } from 'yaml';
import { ValueError } from '../base/errors.js';
import { lazy } from '../base/lazy.js';
import { quote } from '../base/text.js';
import { STARTER_SETTINGS, STARTER_URL } from '../config/starter.js';
import { checkAlone, withoutBadCharacters } from '../config/validate-source.js';
import { word } from '../i18n/message.js';
import { compileTrustList, type TrustRule } from '../relay/trust-list.js';
import type { Imported } from './imported.js';
import { type Counts, mergeSources, type OnProgress } from './sources.js';

const starterSettings = lazy((): Groups => parse(STARTER_SETTINGS));

/** Settings such as `node` and `planet`, each with its keys. */
type Groups = Record<string, Record<string, unknown> | undefined>;

/** Adds an import to the settings, and counts the new sources. Values that the operator has set are kept. */
export function applyImport(document: Document, imported: Imported, onProgress?: OnProgress): Counts {
  const { output, ...groups } = imported.settings;
  const before: Groups = document.toJS() ?? {};
  const hasSources = [before.peers, before.pages, before.feeds, imported.peers, imported.pages].some(
    (list) => list?.length,
  );
  const node = { ...(before.node?.url === STARTER_URL && !hasSources && imported.newNode), ...imported.node };
  for (const [group, values] of Object.entries({ node, ...groups })) {
    for (const [key, value] of Object.entries(values)) setValue(document, before, [group, key], value, imported);
  }
  setValue(document, before, ['output'], output, imported);

  const { counts, followedPeers } = mergeSources(document, imported, onProgress);
  imported.allow = imported.allow.filter((rule) => followedPeers.has(String(rule.via)) && isValidRule(rule, imported));
  return counts;
}

function isValidRule(rule: TrustRule, imported: Imported): boolean {
  try {
    compileTrustList({ allow: [rule] });
    return true;
  } catch (error) {
    if (!(error instanceof ValueError)) throw error;
    imported.lose(`the peer ${quote(String(rule.via))}`, `${word(error.reason)}, so it gets no allow rule`);
    return false;
  }
}

function setValue(document: Document, before: Groups, path: string[], value: unknown, imported: Imported): void {
  const [group = '', key] = path;
  const valueIn = (settings: Groups) => (key ? settings[group]?.[key] : settings[group]);
  // `getIn` and `setIn` search the whole mapping, which is slow for many keys. So a new key is added without them.
  const isNew = key !== undefined && !Object.hasOwn(before[group] ?? {}, key);
  const present = isNew ? undefined : document.getIn(path);
  if (value === undefined || value === null || value === '' || value === present) return;
  if (present !== undefined && present !== valueIn(starterSettings())) {
    imported.lose('the settings', `${path.join('.')} is set already, and stays as it is`);
    return;
  }
  try {
    checkAlone({ [group]: key ? { [key]: value } : value });
    if (key && !document.get(group)) document.set(group, document.createNode({}));
    const mapping = document.get(group);
    const tidy = typeof value === 'string' ? withoutBadCharacters(value) : value;
    if (isNew && isMap(mapping)) mapping.items.push(document.createPair(key, tidy));
    else document.setIn(path, tidy);
  } catch (error) {
    if (!(error instanceof ValueError)) throw error;
    imported.lose('the settings', error.message);
  }
}
