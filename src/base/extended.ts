/** A copy with more keys, to be kept for each source. On Node 20, a spread would give every copy its own hidden class. */
export const extended = <Base extends object, More extends object>(base: Base, more: More): Base & More =>
  Object.assign({}, base, more);
