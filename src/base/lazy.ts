import { createRequire } from 'node:module';

/** A value that is made at its first use. */
export function lazy<T>(make: () => T): () => T {
  let made: { value: T } | undefined;
  return () => {
    made ??= { value: make() };
    return made.value;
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

/** A package that is loaded at its first use, since loading it would cost a short run more than the run's work. */
export function lazyPackage<T>(name: string): () => T {
  return lazy(() => createRequire(import.meta.url)(name) as T);
}
