import { existsSync } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { looksLikeUrl } from '../../formats/location.js';
import { numberedLines, quote, unquoted } from '../../formats/text.js';
import { readTextFile } from '../yaml-file.js';
import { importTemplate } from './htmltmpl.js';
import type { Foreign, Imported } from './imported.js';

interface Section {
  name: string;
  place: string;
  values: Record<string, string>;
}

/** Planet's own housekeeping, which means nothing to another program and is no variable either. */
const UNUSED =
  /^(cache_directory|log_level|new_feed_items|days_per_page|activity_threshold|encoding|locale|output_theme|filters|spider_threads)$/;

export function importPlanet(file: Foreign, into: Imported): void {
  const sections = readIni(file, into);
  const named = (name: string) => sections.find((section) => section.name.toLowerCase() === name);
  const [main, defaults] = [named('planet'), named('default')];
  const folder = dirname(fileURLToPath(file.location));
  const {
    name,
    link,
    owner_name,
    owner_email,
    output_dir,
    items_per_page,
    template_files = '',
    ...others
  } = main?.values ?? {};
  const { feed_timeout, filter: everyFilter, exclude: everyExclude, date_format, new_date_format, ...rest } = others;

  Object.assign(into.node, { url: link, name, owner: owner_name, email: owner_email });
  if (output_dir) into.settings.output = resolve(folder, output_dir);
  if (items_per_page) into.settings.planet = { entries: Number(items_per_page) };
  for (const [key, value] of Object.entries(rest)) {
    if (UNUSED.test(key)) into.lose(main?.place ?? file.label, `${key} has no equivalent`);
    else into.settings.variables = { ...into.settings.variables, [key]: value };
  }

  for (const { name: url, place, values } of sections.filter((section) => section !== main && section !== defaults)) {
    if (!looksLikeUrl(url) && url.endsWith('.tmpl')) {
      into.lose(place, `the settings for the template ${url} have no equivalent`);
      continue;
    }
    const {
      name: title,
      link: site,
      filter = everyFilter,
      exclude = everyExclude,
      ...variables
    } = { ...defaults?.values, ...values };
    const timeout = feed_timeout && `${feed_timeout}s`;
    const hasVariables = Object.keys(variables).length > 0;
    into.feeds.push({
      place,
      url: looksLikeUrl(url) ? url : resolve(folder, url),
      name: title,
      link: site,
      timeout,
      include: filter,
      exclude,
      variables: hasVariables ? variables : undefined,
    });
  }

  for (const path of template_files.split(/\s+/).filter(Boolean)) {
    // Planet's paths start where it was run, which is usually the folder of its settings or the one above.
    const found = [path, `../${path}`, `../../${path}`, basename(path)]
      .map((guess) => resolve(folder, guess))
      .find(existsSync);
    if (found)
      importTemplate(basename(path), readTextFile(found), into, { date: date_format, newDate: new_date_format });
    else into.lose(main?.place ?? file.label, `the template ${path} was not found`);
  }
}

/** Python's dialect: `=` or `:`, indented lines that continue a value, and URLs as the names of sections. */
function readIni({ text, label }: Foreign, into: Imported): Section[] {
  const sections: Section[] = [];
  let lastKey: string | undefined;
  for (const [number, content] of numberedLines(text)) {
    const [line, place, values] = [content.trim(), `${label}:${number}`, sections.at(-1)?.values];
    if (/^([#;]|$)/.test(line)) continue;
    const name = /^\[(.+)\]/.exec(line)?.[1];
    const [, key, value = ''] = /^([\w.-]+)\s*[=:](?!\/\/)\s*(.*)$/.exec(line) ?? [];
    if (name) sections.push({ name: name.trim(), place, values: {} });
    else if (values && key) values[key.toLowerCase()] = unquoted(value.replace(/\s+(;|# ).*/, ''));
    else if (values && lastKey && /^\s/.test(content)) values[lastKey] = `${values[lastKey]} ${line}`.trim();
    else into.lose(place, `the line ${quote(line)} is not understood`);
    lastKey = name ? undefined : (key?.toLowerCase() ?? lastKey);
  }
  return sections;
}
