import { createRequire } from 'node:module';

/** Returns a getter that computes the value at its first call. */
export function lazy<T>(make: () => T): () => T {
  let cache: { value: T } | undefined;
  return () => {
    cache ??= { value: make() };
    return cache.value;
  };
}

interface KeyValueStore<K, V> {
  get(key: K): V | undefined;
  set(key: K, value: V): unknown;
}

/** The value for a key in a Map or a WeakMap. A missing one is created and stored first. */
export function getOrCreate<K, V>(map: KeyValueStore<K, V>, key: K, create: (key: K) => NoInfer<V>): V {
  let value = map.get(key);
  if (value === undefined) {
    value = create(key);
    map.set(key, value);
  }
  return value;
}

/** Caches a function's result for each argument. In a `WeakMap`, a result lasts only as long as its argument. */
export function memoize<K, V>(compute: (key: K) => V, cache: KeyValueStore<K, V> = new Map()): (key: K) => V {
  return (key) => getOrCreate(cache, key, compute);
}

/**
 * Returns a getter that loads the package at its first call, so that short commands do not wait for unused packages.
 */
export function lazyPackage<T>(name: string): () => T {
  return lazy(() => createRequire(import.meta.url)(name) as T);
}
