import { type Document, isMap, parse } from 'yaml';
import { ValueError } from '../base/errors.js';
import { quote } from '../base/text.js';
import { resolveSettings } from '../config/settings.js';
import { STARTER_SETTINGS, STARTER_URL } from '../config/starter.js';
import { withoutBrokenMarks } from '../config/validate-source.js';
import { word } from '../i18n/message.js';
import { compileTrustList, type TrustRule } from '../relay/trust-list.js';
import type { Imported } from './imported.js';
import { type Counts, mergeSources, type OnProgress } from './sources.js';

type Groups = Record<string, Record<string, unknown> | undefined>;

/** Adds what was imported to some settings, and says how many sources were new. What the operator has set stays. */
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
  imported.allow = imported.allow.filter((rule) => followedPeers.has(String(rule.via)) && isSound(rule, imported));
  return counts;
}

function isSound(rule: TrustRule, imported: Imported): boolean {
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
  const at = (settings: Groups) => (key ? settings[group]?.[key] : settings[group]);
  // The document searches all of a mapping for a key, so a new one is added without asking it.
  const isNew = key !== undefined && !Object.hasOwn(before[group] ?? {}, key);
  const present = isNew ? undefined : document.getIn(path);
  if (value === undefined || value === null || value === '' || value === present) return;
  if (present !== undefined && present !== at(parse(STARTER_SETTINGS))) {
    imported.lose('the settings', `${path.join('.')} is set already, and stays as it is`);
    return;
  }
  try {
    const trial: Groups = { node: { url: STARTER_URL } };
    resolveSettings({ ...trial, [group]: key ? { ...trial[group], [key]: value } : value }, 'hinad.yaml');
    if (key && !document.get(group)) document.set(group, document.createNode({}));
    const [mapping, tidy] = [document.get(group), typeof value === 'string' ? withoutBrokenMarks(value) : value];
    if (isNew && isMap(mapping)) mapping.items.push(document.createPair(key, tidy));
    else document.setIn(path, tidy);
  } catch (error) {
    if (!(error instanceof ValueError)) throw error;
    imported.lose('the settings', error.message);
  }
}
