import { forEachPaced } from './pace.js';

/** An array, or a large immutable collection whose versions share the chunks that did not change. */
export interface Collection<T> extends Iterable<T> {
  readonly length: number;
  readonly chunks?: readonly (readonly T[])[];
}

export function* itemsOf<T>(chunks: Iterable<Iterable<T>>): Generator<T> {
  for (const chunk of chunks) yield* chunk;
}

/** Finds the items that were removed and added. Shared chunks are skipped, so the time depends only on what changed. */
export async function differenceOf<T>(
  before: Collection<T>,
  after: Collection<T>,
  idOf: (item: T) => unknown = (item) => item,
): Promise<{ removed: Iterable<T>; added: Iterable<T> }> {
  if (before.length === 0 || after.length === 0) return { removed: before, added: after };
  const oldChunks = new Set<Iterable<T>>(before.chunks ?? [before]);
  const newChunks = (after.chunks ?? [after]).filter((chunk) => !oldChunks.delete(chunk));
  const [removed, added] = [new Map<unknown, T>(), [] as T[]];
  await forEachPaced(itemsOf(oldChunks), (item) => removed.set(idOf(item), item));
  await forEachPaced(itemsOf(newChunks), (item) => removed.delete(idOf(item)) || added.push(item));
  return { removed: removed.values(), added };
}
