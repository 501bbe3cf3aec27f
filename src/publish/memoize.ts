/** Caches a function's result for each argument. In a `WeakMap`, a result lasts only as long as its argument. */
export function memoize<K, V>(
  compute: (key: K) => V,
  cache: { get(key: K): V | undefined; set(key: K, value: V): void } = new Map(),
): (key: K) => V {
  return (key) => {
    const value = cache.get(key) ?? compute(key);
    cache.set(key, value);
    return value;
  };
}
