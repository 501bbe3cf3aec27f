import { numberedLines, quote, unquoted } from '../base/text.js';
import type { Imported, ImportedFile, Located } from './imported.js';

export interface Stanza extends Located {
  /** The names are in upper case. */
  fields: Record<string, string | undefined>;
}

export const splitAtCommas = (value: string | undefined): string[] | undefined =>
  value?.split(',').map((item) => item.trim());

/** Reads groups of `Name: value` lines. A stanza ends at a blank line, or at its second name out of `openers`. */
export function readStanzas({ text, label }: ImportedFile, openers: readonly string[], into: Imported): Stanza[] {
  const stanzas: Stanza[] = [];
  let current: Required<Stanza> | undefined;
  for (const [number, content] of numberedLines(text)) {
    const [line, place] = [content.trim(), `${label}:${number}`];
    const [, written, value] = /^([\w-]+)\s*:\s*(.*)$/s.exec(line) ?? [];
    const name = written?.toUpperCase();
    if (line === '') current = undefined;
    else if (name) {
      if (!current || (openers.includes(name) && openers.some((opener) => current?.fields[opener] !== undefined))) {
        current = { place, fields: {}, places: {} };
        stanzas.push(current);
      }
      current.places[name] = place;
      if (value || openers.includes(name)) current.fields[name] = unquoted(value ?? '');
    } else if (!line.startsWith('#')) into.lose(place, `the line ${quote(line)} is not understood`);
  }
  return stanzas;
}
