import { type Message, msg } from '../i18n/message.js';
import { lazyPackage } from './lazy.js';

const levenshtein = lazyPackage<typeof import('fastest-levenshtein')>('fastest-levenshtein');

/** Why `key` is refused, with the near spelling if there is one. */
export function unknownKeyReason(key: string, known: readonly string[]): Message {
  const plain = (name: string) => name.toLowerCase().replace(/[-_]/g, '');
  const distance = (name: string) => levenshtein().distance(plain(key), plain(name));
  const [nearest] = known.toSorted((a, b) => distance(a) - distance(b));
  return nearest !== undefined && distance(nearest) <= Math.min(2, Math.ceil(key.length / 2))
    ? msg('misspelt-key', { nearest })
    : msg('unknown-key', { known });
}
