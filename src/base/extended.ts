/**
 * Copies an object and adds keys. Use it for objects that are kept for every source: on Node 20, a spread would give
 * each copy its own hidden class, which costs memory.
 */
export const extended = <Base extends object, More extends object>(base: Base, more: More): Base & More =>
  Object.assign({}, base, more);
