import { type Document, parse } from 'yaml';
import { ValueError } from '../../formats/errors.js';
import { pageKey } from '../../relay/page-key.js';
import { appendToList } from '../edit.js';
import { resolveSettings } from '../settings.js';
import { type SourceList, soundSource } from '../sound.js';
import { STARTER_SETTINGS, STARTER_URL } from '../starter.js';
import type { WrittenSettings } from '../written.js';
import type { Imported } from './imported.js';

/** Adds what was imported to some settings, and says how many sources were new. What the operator has set stays. */
export function applyImport(document: Document, imported: Imported): Record<SourceList, number> & { known: number } {
  const { node, settings } = imported;
  const { output, ...groups } = settings;
  for (const [group, values] of Object.entries({ node, ...groups })) {
    for (const [key, value] of Object.entries(values)) setValue(document, [group, key], value, imported);
  }
  setValue(document, ['output'], output, imported);
  if (imported.templates.size > 0 && !document.has('templates')) document.set('templates', './templates');

  const counts = { peers: 0, pages: 0, feeds: 0, known: 0 };
  const written: WrittenSettings = document.toJS();
  for (const list of ['peers', 'pages', 'feeds'] as const) {
    const items = (written[list] ?? []).map((item) => (typeof item === 'string' ? { url: item } : item));
    const taken = new Set(items.map(({ url }) => pageKey(url) ?? url));
    for (const { place, ...foreign } of imported[list]) {
      const source = soundSource(list, foreign, (message) => imported.lose(place, message));
      if (!source) continue;
      const key = pageKey(source.url) ?? source.url;
      if (!taken.has(key)) appendToList(document, list, [source]);
      counts[taken.has(key) ? 'known' : list]++;
      taken.add(key);
    }
  }
  return counts;
}

function setValue(document: Document, path: string[], value: unknown, imported: Imported): void {
  const [group = '', key] = path;
  const at = (settings: Record<string, Record<string, unknown> | undefined>) =>
    key ? settings[group]?.[key] : settings[group];
  const present = document.getIn(path);
  if (value === undefined || value === null || value === '' || value === present) return;
  if (present !== undefined && present !== at(parse(STARTER_SETTINGS))) {
    imported.lose('the settings', `${path.join('.')} is set already, and stays as it is`);
    return;
  }
  try {
    const base = { node: { url: STARTER_URL } };
    resolveSettings(
      { ...base, [group]: key ? { ...(group === 'node' && base.node), [key]: value } : value },
      'hinad.yaml',
    );
    if (key && !document.get(group)) document.set(group, document.createNode({}));
    document.setIn(path, typeof value === 'string' ? value.replaceAll('\ufffd', '?') : value);
  } catch (error) {
    if (!(error instanceof ValueError)) throw error;
    imported.lose('the settings', error.message);
  }
}
