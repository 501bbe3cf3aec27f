const ESCAPES: Record<string, string> = { '\\A': '^', '\\z': '$', '\\Z': '$', '(?P<': '(?<' };
// biome-ignore format: a table
const CLASSES: Record<string, string> = {
  alnum: 'A-Za-z0-9', alpha: 'A-Za-z', blank: ' \\t', digit: '0-9', lower: 'a-z', space: '\\s', upper: 'A-Z',
  xdigit: '0-9A-Fa-f',
};

/**
 * Rewrites a regular expression of Perl, Python or Ruby for JavaScript, which would silently take `\A` for a letter.
 * A leading `(?i)` is dropped, since our patterns always ignore case.
 */
export function toJsPattern(pattern: string): string {
  return pattern
    .replace(/^\(\?[iu]+\)/, '')
    .replace(/\\.|\(\?P<|\[:([a-z]+):\]/gs, (part, name?: string) =>
      name ? (Object.hasOwn(CLASSES, name) && CLASSES[name]) || part : (ESCAPES[part] ?? part),
    );
}
