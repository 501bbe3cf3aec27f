import { readdirSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { toText } from '../base/text.js';
import { isWebUrl } from '../base/url.js';
import type { Variables } from '../model/source.js';
import { isFile, readPublicFile, statOf } from './files.js';
import type { Imported, ImportedFile } from './imported.js';

export const ERB_LOSS = 'an ERB template is Ruby code; write it again in Liquid';

const FEED_KEYS = ['feed', 'feed_url', 'feedurl', 'rss', 'atom', 'xmlurl', 'url', 'uri'];
const SITE_KEYS = ['human_url', 'link', 'site', 'homepage', 'htmlurl'];

/** Ruby writes a key that is a symbol as `:key`. */
function entriesOf(value: object): [string, unknown][] {
  return Object.entries(value).map(([key, item]) => [key.replace(/^:/, ''), item]);
}

export function importUranus(config: object, { label, location }: ImportedFile, into: Imported): void {
  const folder = dirname(fileURLToPath(location));
  const { planet_title, planet_link, owner_name, owner_email, output_dir, template_dir, item_count, ...rest } =
    Object.fromEntries(entriesOf(config));
  Object.assign(into.node, { url: planet_link, name: planet_title, owner: owner_name, email: owner_email });
  if (output_dir) into.settings.output = resolve(folder, toText(output_dir));
  if (item_count) into.settings.planet = { entries: Number(toText(item_count)) };
  if (template_dir) importTemplates(resolve(folder, toText(template_dir)), toText(template_dir), into);

  for (const [key, value] of Object.entries(rest)) {
    const before = into.feeds.length;
    if (typeof value === 'object' || isWebUrl(key)) findFeeds(value, isWebUrl(key) ? key : undefined, label, into);
    if (into.feeds.length === before) into.lose(label, `${key} has no equivalent`);
  }
}

/**
 * Finds feeds by their shape. A feed is an address, a mapping with an address in it, or any value whose key is an
 * address. `key` is the key of `value` in its parent.
 */
function findFeeds(value: unknown, key: string | undefined, label: string, into: Imported): void {
  const add = (url: string, name: unknown, link?: string, variables?: Variables) =>
    into.feeds.push({ place: `${label} (${url})`, url, name: name ? toText(name) : undefined, link, variables });
  const keyUrl = key !== undefined && isWebUrl(key) ? key : undefined;

  if (typeof value !== 'object' || value === null) {
    if (keyUrl) add(keyUrl, value);
    else if (isWebUrl(toText(value))) add(toText(value), key);
    return;
  }
  const fields = new Map(Array.isArray(value) ? [] : entriesOf(value).filter(([, item]) => typeof item !== 'object'));
  const take = (names: string[]) => {
    const name = names.flatMap((wanted) => [...fields.keys()].filter((field) => field.toLowerCase() === wanted))[0];
    const taken = name === undefined ? undefined : toText(fields.get(name));
    fields.delete(name ?? '');
    return taken;
  };
  const url = keyUrl ?? take(FEED_KEYS);
  if (url === undefined) {
    for (const [name, item] of entriesOf(value)) findFeeds(item, Array.isArray(value) ? undefined : name, label, into);
    return;
  }
  const [name, link] = [take(['title', 'name']), take([...SITE_KEYS, 'url'])];
  const variables = fields.size > 0 ? (Object.fromEntries(fields) as Variables) : undefined;
  add(url, name ?? (keyUrl ? undefined : key), link, variables);
}

function importTemplates(folder: string, label: string, into: Imported): void {
  if (!statOf(folder)?.isDirectory()) {
    into.lose(label, 'the template folder was not found');
    return;
  }
  for (const name of readdirSync(folder, { recursive: true, encoding: 'utf8' }).sort()) {
    if (/(^|\/)\./.test(name) || !isFile(join(folder, name))) continue;
    const content = name.endsWith('.erb') ? undefined : readPublicFile([folder], name);
    if (Buffer.isBuffer(content)) into.templates.set(name, content);
    else into.lose(join(label, name), content ? `it ${content}, so it is not copied` : ERB_LOSS);
  }
}
