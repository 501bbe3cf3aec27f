import { numberedLines, quote, unquoted } from '../base/text.js';
import type { Imported, ImportedFile, Located } from './imported.js';

export interface Stanza extends Located {
  /** By name in upper case. */
  fields: Record<string, string | undefined>;
}

/** The items of a value that has commas between them. */
export const itemsOf = (value: string | undefined): string[] | undefined =>
  value?.split(',').map((item) => item.trim());

/** Reads blocks of `Name: value` lines. A blank line ends one, and so does a name that `opens` the next. */
export function readStanzas({ text, label }: ImportedFile, opens: readonly string[], into: Imported): Stanza[] {
  const stanzas: Stanza[] = [];
  let current: Required<Stanza> | undefined;
  for (const [number, content] of numberedLines(text)) {
    const [line, place] = [content.trim(), `${label}:${number}`];
    const [, written, value] = /^([\w-]+)\s*:\s*(.*)$/s.exec(line) ?? [];
    const name = written?.toUpperCase();
    if (line === '') current = undefined;
    else if (name) {
      if (!current || (opens.includes(name) && opens.some((opener) => current?.fields[opener] !== undefined))) {
        current = { place, fields: {}, places: {} };
        stanzas.push(current);
      }
      current.places[name] = place;
      if (value || opens.includes(name)) current.fields[name] = unquoted(value ?? '');
    } else if (!line.startsWith('#')) into.lose(place, `the line ${quote(line)} is not understood`);
  }
  return stanzas;
}
