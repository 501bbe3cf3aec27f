// Imports the config.ini of Planet or Venus.
import { basename, dirname, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { isLocal, looksLikeUrl } from '../../base/url.js';
import { readTextFile } from '../../config/yaml/file.js';
import { guessedToText } from '../../formats/html/plain.js';
import { type Imported, type ImportedFile, placeOf } from '../imported.js';
import { Documents, documentOf } from './documents.js';
import { hasTags, importFeed, variablesOf } from './feeds.js';
import { type Ini, readIni, type Section, withDefaults, wordsOf } from './ini.js';
import { importLimits } from './limits.js';
import { findRunFolder, findTheme } from './run-folder.js';
import type { TemplateOptions } from './variables.js';

/** What the themes that come with Venus publish. */
const USUAL_DOCUMENTS = ['index.html', 'atom.xml', 'rss10.xml', 'rss20.xml', 'opml.xml'];
const TEMPLATE_OR_FILTER = /\.(tmpl|xslt?|dj|genshi|py|plugin|sed)(\?|$)/i;
const TEMPLATE_OPTIONS = /^((items|days)_per_page|activity_threshold|(new_)?date_format|encoding)$/;

/** The settings, completed by those of their theme. */
interface Planet extends Ini {
  /** Where templates and other files are looked for. */
  folders: string[];
  /** The theme's own `[Planet]`. */
  theme?: Section;
  lacksTheme?: boolean;
}

export function importPlanet({ text, label, location }: ImportedFile, into: Imported): void {
  const [ini, home] = [readIni(text, label, into), dirname(fileURLToPath(location))];
  const runFolder = findRunFolder(ini, home);
  const planet = withTheme(ini, runFolder, home, into);
  const { place, options } = planet.planet;
  const { name, link, ...rest } = options;

  const filters = [planet.planet, ...planet.others].map((section) => section.options.filters);
  const nonFeeds = new Set([options.template_files, ...filters].flatMap(wordsOf));
  const feeds = planet.others.filter(
    (section) => looksLikeUrl(section.name) || !(nonFeeds.has(section.name) || TEMPLATE_OR_FILTER.test(section.name)),
  );
  const values = [options, ...feeds.map((feed) => feed.options)].flatMap((each) => Object.entries(each));
  const htmlKeys = new Set(values.flatMap(([key, value]) => (hasTags(value) ? key : [])));

  const [title, owner] = [name, options.owner_name].map((value) => value && guessedToText(value));
  Object.assign(into.node, { url: link, name: title, owner, email: options.owner_email });
  into.newNode = { timezone: 'UTC', language: /^ja/i.test(options.locale ?? '') ? 'ja' : 'en' };
  const output = resolve(runFolder, options.output_dir ?? 'output');
  if (options.output_dir) into.settings.output = output;
  const variables = variablesOf({ ...planet.planet, options: rest }, htmlKeys, into);
  if (variables) into.settings.variables = { ...into.settings.variables, ...variables };

  const before = into.feeds.length;
  for (const feed of feeds) importFeed(feed, { planet: options, defaults: planet.defaults, runFolder, htmlKeys }, into);
  const members = into.feeds.slice(before);
  const feedKeys = new Set(members.flatMap((feed) => Object.keys(feed.variables ?? {})));
  const scopes = [{ ...variables }, ...members.map((feed) => ({ ...variables, name: feed.name, ...feed.variables }))];
  const made = wordsOf(options.template_files).map(documentOf);
  const documents = new Documents({ folders: planet.folders, url: link, output, documents: made, scopes }, into);
  const inherited = new Set(Object.keys(variables ?? {}));
  importDocuments(planet, documents, new Set(feeds), { htmlKeys, feedKeys, inherited }, into);
  if (feeds.length > 0)
    into.lose(place, 'entries go by the date of publication, where Planet and Venus moved an updated one to the top');
}

/** Imports a template that is given as a file of its own, unless the imported settings have converted it already. */
export function importLoneTemplate({ label, location, text }: ImportedFile, into: Imported): void {
  const path = isLocal(location) ? fileURLToPath(location) : undefined;
  const document = basename(label).replace(/\.tmpl$/i, '');
  if (into.templates.has(`${document}.liquid`)) return;
  new Documents({ folders: [] }, into).add({ label: basename(label), path, text }, {}, document);
}

function withTheme(ini: Ini, runFolder: string, home: string, into: Imported): Planet {
  const { options } = ini.planet;
  const own = wordsOf(options.template_directories || '.').map((folder) => resolve(runFolder, folder));
  const name = options.output_theme;
  const file = name && (findTheme(runFolder, name) ?? findTheme(home, name));
  if (name && !file)
    into.loseAt(ini.planet, 'output_theme', `the theme ${name} was not found; copy its folder beside the settings`);
  if (!file) return { ...ini, folders: [...own, home, runFolder], lacksTheme: Boolean(name) };

  const theme = readIni(readTextFile(file), `${name}/config.ini`, into);
  const { template_directories } = theme.planet.options;
  const themeFolders = wordsOf(template_directories).map((folder) => resolve(dirname(file), folder));
  const sections = new Map(theme.others.map((section) => [section.name, section]));
  for (const section of ini.others) sections.set(section.name, withDefaults(section, sections.get(section.name)));
  return {
    planet: withDefaults(ini.planet, theme.planet),
    theme: theme.planet,
    defaults: { ...theme.defaults, ...ini.defaults },
    others: [...sections.values()],
    folders: [...own, dirname(file), home, ...themeFolders, runFolder],
  };
}

function importDocuments(
  planet: Planet,
  documents: Documents,
  feeds: ReadonlySet<Section>,
  shared: TemplateOptions,
  into: Imported,
): void {
  const { place, options } = planet.planet;
  for (const section of [planet.theme ?? [], planet.planet].flat())
    for (const item of wordsOf(section.options.bill_of_materials))
      documents.usedFiles.copyListed(item, placeOf(section, 'bill_of_materials'));

  const names = wordsOf(options.template_files);
  const sections = new Map(planet.others.flatMap((section) => (feeds.has(section) ? [] : [[section.name, section]])));
  for (const section of sections.values()) {
    const isUsed = (key: string) => names.includes(section.name) && TEMPLATE_OPTIONS.test(key);
    const lost = Object.keys(section.options).filter((key) => !isUsed(key));
    for (const key of lost) into.loseAt(section, key, `${key} of [${section.name}] has no effect here`);
  }

  const templates = names.map((name) => ({
    ...withDefaults(sections.get(name) ?? planet.planet, planet.planet),
    name,
  }));
  const limitsOf = importLimits(templates.length > 0 ? templates : [planet.planet], into);
  const common = {
    ...shared,
    feed: options.feed || names.map(documentOf).find((name) => /atom|rss/.test(name)),
    feedType: options.feedtype,
    locale: localeOf(planet.planet, into),
  };
  for (const template of templates) {
    const { name, options: own } = template;
    const { encoding = 'utf-8' } = own;
    if (!/^(utf-?8|xml|html|sgml)$/i.test(encoding))
      into.loseAt(template, 'encoding', `documents are UTF-8, not ${encoding}; check what your web server declares`);
    const specific = { dateFormat: own.date_format, newDateFormat: own.new_date_format, ...limitsOf(template) };
    documents.addNamed(name, placeOf(planet.planet, 'template_files'), { ...common, ...specific });
  }
  if (templates.length > 0) return;
  for (const name of USUAL_DOCUMENTS.slice(planet.lacksTheme ? 0 : 1))
    into.lose(place, `there are no templates${documents.keepAddress(name)}`);
}

/** Planet takes the first of a list of locales, such as `de_DE.UTF-8, C`. */
function localeOf(section: Section, into: Imported): string | undefined {
  const { locale = 'C' } = section.options;
  if (/^(C|POSIX|en)(?![a-z])|^$/i.test(locale)) return undefined;
  const tag = /^[a-z]{2,3}(?:[_-][a-z]{2})?(?![a-z])/i.exec(locale)?.[0].replace('_', '-');
  if (tag && Intl.DateTimeFormat.supportedLocalesOf(tag).length > 0) return tag;
  into.loseAt(section, 'locale', `the locale ${locale} is not known, so dates are in English`);
  return undefined;
}
