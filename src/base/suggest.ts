import { lazyPackage } from './lazy.js';

const levenshtein = lazyPackage<typeof import('fastest-levenshtein')>('fastest-levenshtein');

/** Why `key` is refused, with the near spelling if there is one. */
export function unknownKeyReason(key: string, known: readonly string[]): string {
  const plain = (name: string) => name.toLowerCase().replace(/[-_]/g, '');
  const distance = (name: string) => levenshtein().distance(plain(key), plain(name));
  const [nearest] = known.toSorted((a, b) => distance(a) - distance(b));
  return nearest !== undefined && distance(nearest) <= Math.min(2, Math.ceil(key.length / 2))
    ? `unknown key; did you mean "${nearest}"?`
    : `unknown key; the keys here are ${known.join(', ')}`;
}
