export type WrittenAttribute = [name: string, value: string];

/** A name with no value matches too. Otherwise the search would restart at each of its letters, in quadratic time. */
const ATTRIBUTE = /([^\s=]+)(?:\s*=\s*(?:"([^"]*)"|'([^']*)'|(\S+)))?/g;

/** Splits the attributes of a tag that is correctly quoted. */
export function splitAttributes(written: string): WrittenAttribute[] {
  const attributes: WrittenAttribute[] = [];
  for (const [, name = '', double, single, bare] of written.matchAll(ATTRIBUTE)) {
    const value = double ?? single ?? bare;
    if (value !== undefined) attributes.push([name, value]);
  }
  return attributes;
}

/**
 * This matches either a whole tag inside a value, which is skipped, or the text from the closing quote of one value to
 * the opening quote of the next. Unquoted attributes between those two quotes are skipped.
 */
const BOUNDARY =
  /<[a-z][^<>]*>|(?:^|(["']))(?:\s\w{1,20}=\w{1,20}){0,5}\s{0,100}([a-z_][\w:.-]{0,100})\s{0,9}=\s{0,9}(["'])/gi;

/**
 * Splits the attributes of a tag with unescaped quotes in its values. A quote ends a value only if an attribute
 * follows.
 */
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
