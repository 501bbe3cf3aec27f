import { numberedLines, quote, unquoted } from '../../base/text.js';
import type { Imported } from '../imported.js';

export type Options = Record<string, string | undefined>;

export interface Section {
  name: string;
  place: string;
  /** Its own, without those of `[DEFAULT]`. */
  options: Options;
  /** Where each key is, also those of `[DEFAULT]`. */
  places: Options;
}

export interface Ini {
  /** `[Planet]`, with the defaults. */
  planet: Section;
  defaults: Options;
  others: Section[];
}

export const wordsOf = (value = ''): string[] => value.split(/\s+/).filter(Boolean);

export const placeOf = ({ place, places }: Section, key: string): string => places[key] ?? place;

/** A section, with another's keys under its own. */
export const layered = (section: Section, under: Section | undefined): Section => ({
  ...section,
  options: { ...under?.options, ...section.options },
  places: { ...under?.places, ...section.places },
});

/** Python's dialect: `=` or `:`, indented lines that continue a value, and URLs as the names of sections. */
export function readIni(text: string, label: string, into: Imported): Ini {
  const sections = new Map<string, Section>();
  let [options, places, lastKey, keyIndent]: [Options?, Options?, string?, number?] = [];
  for (const [number, content] of numberedLines(text)) {
    const [line, place, indent] = [content.trim(), `${label}:${number}`, content.search(/\S/)];
    if (/^([#;]|$)/.test(line)) continue;
    const name = /^\[(.+)\]/.exec(line)?.[1]?.trim();
    const [, key, value = ''] = /^([\w.-]+)\s*[=:](?!\/\/)\s*(.*)$/s.exec(line) ?? [];
    if (name) {
      // A section that is there twice is one section.
      const id = /^(planet|default)$/i.test(name) ? name.toUpperCase() : name;
      const section = sections.get(id) ?? { name, place, options: Object.create(null), places: Object.create(null) };
      sections.set(id, section);
      [options, places, lastKey] = [section.options, section.places, undefined];
    } else if (options && places && key) {
      [lastKey, keyIndent] = [key.toLowerCase(), indent];
      places[lastKey] = place;
      options[lastKey] = unquoted(withoutComment(value));
    } else if (options && lastKey && indent >= Math.max(keyIndent ?? 0, 1)) {
      options[lastKey] += options[lastKey] ? ` ${line}` : line;
    } else into.lose(place, `the line ${quote(line)} is not understood`);
  }

  const take = (id: string) => {
    const section = sections.get(id);
    sections.delete(id);
    return section;
  };
  const shared = take('DEFAULT');
  const defaults = shared?.options ?? {};
  const planet = layered(take('PLANET') ?? { name: 'Planet', place: label, options: {}, places: {} }, shared);
  return {
    planet: { ...planet, options: interpolated(planet.options, {}) },
    defaults,
    others: Array.from(sections.values(), (section) => ({
      ...layered(section, shared),
      options: interpolated(section.options, defaults),
    })),
  };
}

/** A comment cannot begin inside the quotes around a value. */
const withoutComment = (value: string) =>
  /^("[^"]*"|'[^']*')(?=\s+(;|# )|$)/.exec(value)?.[0] ?? value.replace(/(?<!\s)\s+(;|# ).*/s, '');

/** `%(key)s` stands for another value of the section. */
function interpolated(options: Options, defaults: Options): Options {
  const all = new Map(Object.entries({ ...defaults, ...options }));
  const expand = (value = '') => value.replace(/%\((\w+)\)s/g, (whole, key) => all.get(key.toLowerCase()) ?? whole);
  return Object.fromEntries(Object.entries(options).map(([key, value]) => [key, expand(value)]));
}
