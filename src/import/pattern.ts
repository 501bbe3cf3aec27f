const ESCAPES: Record<string, string> = { '\\A': '^', '\\z': '$', '\\Z': '$', '(?P<': '(?<' };
// biome-ignore format: a table
const CLASSES: Record<string, string> = {
  alnum: 'A-Za-z0-9', alpha: 'A-Za-z', blank: ' \\t', digit: '0-9', lower: 'a-z', space: '\\s', upper: 'A-Z',
  xdigit: '0-9A-Fa-f',
};

/**
 * A regular expression of Perl, Python or Ruby, in JavaScript's spelling. JavaScript would take `\A` for a letter, with
 * no error. Our patterns ignore case anyway.
 */
export function toOurPattern(pattern: string): string {
  return pattern
    .replace(/^\(\?[iu]+\)/, '')
    .replace(/\\.|\(\?P<|\[:([a-z]+):\]/gs, (part, name?: string) =>
      name ? (Object.hasOwn(CLASSES, name) && CLASSES[name]) || part : (ESCAPES[part] ?? part),
    );
}
