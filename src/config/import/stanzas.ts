import { numberedLines, quote, unquoted } from '../../formats/text.js';
import type { Foreign, Imported } from './imported.js';

export interface Stanza {
  place: string;
  /** By name in upper case. */
  fields: Record<string, string | undefined>;
}

/** Reads blocks of `Name: value` lines. A blank line ends one, and so does a name that `opens` the next. */
export function readStanzas({ text, label }: Foreign, opens: readonly string[], into: Imported): Stanza[] {
  const stanzas: Stanza[] = [];
  let current: Stanza | undefined;
  for (const [number, content] of numberedLines(text)) {
    const [line, place] = [content.trim(), `${label}:${number}`];
    const [, written, value] = /^([\w-]+)\s*:\s*(.*)$/.exec(line) ?? [];
    const name = written?.toUpperCase();
    if (line === '') current = undefined;
    else if (name) {
      if (!current || (opens.includes(name) && opens.some((opener) => current?.fields[opener] !== undefined))) {
        current = { place, fields: {} };
        stanzas.push(current);
      }
      if (value || opens.includes(name)) current.fields[name] = unquoted(value ?? '');
    } else if (!line.startsWith('#')) into.lose(place, `the line ${quote(line)} is not understood`);
  }
  return stanzas;
}
