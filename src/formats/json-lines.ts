import { oneLine } from '../base/text.js';
import type { Line } from './html/text-collector.js';

const MAX_DEPTH = 100;
const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;

/**
 * Turns JSON into one line `path: value` for each value and each list item. The order of keys does not matter. Returns
 * undefined if the text is not JSON or nests too deeply.
 */
export function jsonLines(text: string): Line[] | undefined {
  try {
    // The text is validated first, since the pattern below takes linear time only on valid JSON.
    JSON.parse(text);
    // Long numbers are quoted, since parsing would round them and could hide a change.
    const exact = text.replace(STRING_OR_NUMBER, (token) =>
      token[0] !== '"' && token.length > 15 ? `"${token}"` : token,
    );
    return linesOf(withSortedKeys(JSON.parse(exact), 0), '');
  } catch {
    return undefined;
  }
}

const isObject = (value: unknown): value is object => typeof value === 'object' && value !== null;

function withSortedKeys(value: unknown, depth: number): unknown {
  if (depth > MAX_DEPTH) throw new RangeError('too deep');
  if (Array.isArray(value)) return value.map((item) => withSortedKeys(item, depth + 1));
  if (!isObject(value)) return value;
  const entries = Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1));
  return Object.fromEntries(entries.map(([key, item]) => [key, withSortedKeys(item, depth + 1)]));
}

function linesOf(value: unknown, path: string): Line[] {
  // List items get a place that ends in `li`, so that they are judged like the items of an HTML list.
  const place = Array.isArray(value) ? `.${path}/li` : `.${path}.`;
  const line = (item: unknown) => ({ text: oneLine(`${path}${path && ': '}${JSON.stringify(item)}`), place });
  if (!isObject(value) || Object.keys(value).length === 0) return [line(value)];
  if (Array.isArray(value)) return value.map(line);
  return Object.entries(value).flatMap(([key, item]) => linesOf(item, path ? `${path}.${key}` : key));
}
