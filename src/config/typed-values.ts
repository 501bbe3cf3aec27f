// Turns the text that someone types for a key, in a command or a form, into a value for the settings.
import { parse } from 'yaml';
import { isSelector } from '../formats/html/selector.js';
import { type Key, type Kind, keyNamed, type Values } from '../model/source-keys.js';

/** The text is not parsed as YAML, so `#main` needs no quotes. The schema refuses a wrong flag or number. */
const scalarOf = (key: Key | undefined, text: string) => key?.type.fromText?.(text) ?? text;

/** An empty field gives undefined, which removes the key. */
export function fromField(key: Key, text: string): unknown {
  if (text.trim() === '') return undefined;
  return key.type.field === 'lines' ? text.split('\n').filter((line) => line.trim()) : scalarOf(key, text.trim());
}

/** Reads the `KEY=VALUE` words of a command. An empty value gives undefined, and `a.b` sets `b` in the mapping `a`. */
export function fromWords(pairs: readonly [key: string, text: string][], kind: Kind, written: Values): Values {
  const values = new Map<string, unknown>();
  for (const [path, text] of pairs) {
    const [name = '', inner] = path.split(/\.(.*)/s);
    const key = keyNamed(kind, name);
    if (inner !== undefined) {
      const present = (values.has(name) ? values.get(name) : written[name]) as object;
      const kept = Object.entries({ ...present, [inner]: text }).filter(([, value]) => value !== '');
      values.set(name, kept.length > 0 ? Object.fromEntries(kept) : undefined);
    } else if (text === '') values.set(name, undefined);
    else if (key?.type.field === 'lines') values.set(name, [values.get(name) ?? [], listOf(name, text)].flat());
    else values.set(name, scalarOf(key, text));
  }
  return Object.fromEntries(values);
}

/** `[a, b]` is a list, but `[data-ad]` is a selector and `[0-9]` a pattern. */
function listOf(name: string, text: string): string[] {
  const isOneItem =
    name === 'ignore' ? isSelector(text) : name !== 'keywords' && /^\[(?!["'])(?!.*, )(\^|.*[-\\])/.test(text);
  if (isOneItem || !/^\[.*\]$/s.test(text)) return [text];
  try {
    return (parse(text, { schema: 'failsafe', logLevel: 'error' }) as unknown[]).map(String);
  } catch {
    return [text];
  }
}
