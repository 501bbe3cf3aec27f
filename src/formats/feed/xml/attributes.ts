export type WrittenAttribute = [name: string, value: string];

/** A name with no value matches too, or the search would start again at each of its letters. */
const ATTRIBUTE = /([^\s=]+)(?:\s*=\s*(?:"([^"]*)"|'([^']*)'|(\S+)))?/g;

/** The attributes of a tag whose quotes are in order. */
export function splitAttributes(written: string): WrittenAttribute[] {
  const attributes: WrittenAttribute[] = [];
  for (const [, name = '', double, single, bare] of written.matchAll(ATTRIBUTE)) {
    const value = double ?? single ?? bare;
    if (value !== undefined) attributes.push([name, value]);
  }
  return attributes;
}

/**
 * A tag inside a value, whose attributes are not ours; or the start of a value, from the quote that ends the last.
 * Attributes with no quotes between the two are passed over.
 */
const BOUNDARY =
  /<[a-z][^<>]*>|(?:^|(["']))(?:\s\w{1,20}=\w{1,20}){0,5}\s{0,100}([a-z_][\w:.-]{0,100})\s{0,9}=\s{0,9}(["'])/gi;

/** The attributes of a tag with quotes inside its values. A quote ends a value only if another attribute follows. */
export function splitDamagedAttributes(written: string): WrittenAttribute[] {
  const attributes: WrittenAttribute[] = [];
  let open: { name: string; quote: string; start: number } | undefined;
  for (const { 0: whole, 1: closing, 2: name, 3: quote = '', index } of written.matchAll(BOUNDARY)) {
    if (name === undefined || (open && closing !== open.quote)) continue;
    if (open) attributes.push([open.name, written.slice(open.start, index)]);
    open = { name, quote, start: index + whole.length };
  }
  const end = written.lastIndexOf(open?.quote ?? '');
  if (open) attributes.push([open.name, written.slice(open.start, end < open.start ? undefined : end)]);
  return attributes;
}
