import { type Message, msg } from '../i18n/message.js';
import { lazyPackage } from './lazy.js';

const levenshtein = lazyPackage<typeof import('fastest-levenshtein')>('fastest-levenshtein');

/** Explains that `key` is unknown, and suggests a known key if one is spelt nearly the same. */
export function unknownKeyReason(key: string, known: readonly string[]): Message {
  const normalise = (name: string) => name.toLowerCase().replace(/[-_]/g, '');
  const distance = (name: string) => levenshtein().distance(normalise(key), normalise(name));
  const [nearest] = known.toSorted((a, b) => distance(a) - distance(b));
  return nearest !== undefined && distance(nearest) <= Math.min(2, Math.ceil(key.length / 2))
    ? msg('misspelt-key', { nearest })
    : msg('unknown-key', { known });
}
