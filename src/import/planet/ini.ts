import { numberedLines, quote, unquoted } from '../../base/text.js';
import type { Imported } from '../imported.js';

export type Options = Record<string, string | undefined>;

export interface Section {
  name: string;
  place: string;
  /** The section's own options, without those of `[DEFAULT]`. */
  options: Options;
  /** The file and line of each key, including those of `[DEFAULT]`. */
  places: Options;
}

export interface Ini {
  /** `[Planet]`, with the defaults. */
  planet: Section;
  defaults: Options;
  others: Section[];
}

export const wordsOf = (value = ''): string[] => value.split(/\s+/).filter(Boolean);

/** A section that takes the keys that it lacks from another. */
export const withDefaults = (section: Section, defaults: Section | undefined): Section => ({
  ...section,
  options: { ...defaults?.options, ...section.options },
  places: { ...defaults?.places, ...section.places },
});

/**
 * Reads Python's dialect: `=` or `:` follows a key, an indented line continues a value, and a URL may name a section.
 */
export function readIni(text: string, label: string, into: Imported): Ini {
  const sections = new Map<string, Section>();
  let [section, lastKey, keyIndent]: [Section?, string?, number?] = [];
  for (const [number, content] of numberedLines(text)) {
    const [line, place, indent] = [content.trim(), `${label}:${number}`, content.search(/\S/)];
    if (/^([#;]|$)/.test(line)) continue;
    const name = /^\[(.+)\]/.exec(line)?.[1]?.trim();
    const [, key, value = ''] = /^([\w.-]+)\s*[=:](?!\/\/)\s*(.*)$/s.exec(line) ?? [];
    if (name) {
      // A section that is there twice is one section.
      const id = /^(planet|default)$/i.test(name) ? name.toUpperCase() : name;
      section = sections.get(id) ?? { name, place, options: Object.create(null), places: Object.create(null) };
      sections.set(id, section);
      lastKey = undefined;
    } else if (section && key) {
      [lastKey, keyIndent] = [key.toLowerCase(), indent];
      section.places[lastKey] = place;
      section.options[lastKey] = unquoted(withoutComment(value));
    } else if (section && lastKey && indent >= Math.max(keyIndent ?? 0, 1)) {
      section.options[lastKey] += section.options[lastKey] ? ` ${line}` : line;
    } else into.lose(place, `the line ${quote(line)} is not understood`);
  }

  const [own, shared] = [sections.get('PLANET'), sections.get('DEFAULT')];
  const others = [...sections.values()].filter((other) => other !== own && other !== shared);
  const defaults = shared?.options ?? {};
  const planet = withDefaults(own ?? { name: 'Planet', place: label, options: {}, places: {} }, shared);
  return {
    planet: { ...planet, options: interpolated(planet.options, {}) },
    defaults,
    others: others.map((other) => ({ ...withDefaults(other, shared), options: interpolated(other.options, defaults) })),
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
