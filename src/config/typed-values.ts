import { parse } from 'yaml';
import { isSelector } from '../formats/html/selector.js';

const FLAGS = ['always', 'mutual', 'private', 'excerpt', 'proxy'];
const PATTERN_LISTS = ['ignoreText', 'include', 'exclude'];
const LISTS = ['ignore', 'keywords', ...PATTERN_LISTS];

/** A source's keys with the values that someone typed for them. An empty value is undefined, and `a.b` is inside `a`. */
export function typedValues(
  pairs: readonly [key: string, text: string][],
  written: Record<string, unknown>,
): Record<string, unknown> {
  const values = new Map<string, unknown>();
  for (const [path, text] of pairs) {
    const [key = '', inner] = path.split(/\.(.*)/s);
    if (inner !== undefined) {
      const entries = Object.entries({
        ...((values.has(key) ? values.get(key) : written[key]) as object),
        [inner]: text,
      });
      const kept = entries.filter(([, value]) => value !== '');
      values.set(key, kept.length > 0 ? Object.fromEntries(kept) : undefined);
    } else if (text === '') values.set(key, undefined);
    else if (LISTS.includes(key)) values.set(key, [values.get(key) ?? [], listOf(key, text)].flat());
    else values.set(key, scalarOf(key, text));
  }
  return Object.fromEntries(values);
}

/** Text stays text, so `#main` needs no quotes. What is no flag or number is left for the schema to refuse. */
function scalarOf(key: string, text: string): unknown {
  if (FLAGS.includes(key) && /^(true|false|yes|no|on|off)$/i.test(text)) return /^(true|yes|on)$/i.test(text);
  if (key === 'date' && text === 'true') return true;
  return key === 'limit' && /^\d+$/.test(text) ? Number(text) : text;
}

/** `[a, b]` is a list, but `[data-ad]` is a selector and `[0-9]` a pattern. */
function listOf(key: string, text: string): string[] {
  const isOneItem =
    key === 'ignore' ? isSelector(text) : PATTERN_LISTS.includes(key) && /^\[(?!["'])(?!.*, )(\^|.*[-\\])/.test(text);
  if (isOneItem || !/^\[.*\]$/s.test(text)) return [text];
  try {
    return (parse(text, { schema: 'failsafe', logLevel: 'error' }) as unknown[]).map(String);
  } catch {
    return [text];
  }
}
