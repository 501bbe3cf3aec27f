import { createRequire } from 'node:module';

/** A value that is made at its first use. */
export function lazy<T>(make: () => T): () => T {
  let made: { value: T } | undefined;
  return () => {
    made ??= { value: make() };
    return made.value;
  };
}

/** A package that is loaded at its first use, since loading it would cost a short run more than the run's work. */
export function lazyPackage<T>(name: string): () => T {
  return lazy(() => createRequire(import.meta.url)(name) as T);
}
