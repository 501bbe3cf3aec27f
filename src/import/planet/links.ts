// Finds the links in a converted template or a style sheet.

export const LIQUID_TAG = /\{\{[^{}]*\}\}|\{%[^{}]*%\}/g;
export const CSS_COMMENT = /\/\*[\s\S]*?(?:\*\/|$)/g;

const BEFORE_LINK = /\s(?:href|src|background|poster)\s*=\s*|@import\s*(?=["'])|\burl\(\s*/;
/** A pattern for the text up to one of these characters. A Liquid tag in that text may hold any of them. */
const upTo = (ends: string) => `[^${ends}<>{]*(?:(?:${LIQUID_TAG.source})[^${ends}<>{]*)*`;
const LINK = `(${BEFORE_LINK.source})("${upTo('"')}"|'${upTo("'")}'|${upTo('\\s"\'()')})`;

export function replaceLinks(text: string, isCss: boolean, replace: (link: string) => string): string {
  const pattern = new RegExp(isCss ? `${CSS_COMMENT.source}|${LINK}` : LINK, 'gi');
  return text.replace(pattern, (whole, before = '', written = '') => {
    const link = /^["']/.test(written) ? written.slice(1, -1) : written;
    return link ? before + written.replace(link, () => replace(link)) : whole;
  });
}

/**
 * What a link may come to, with `#{key}` for each variable, as in Venus's bill of materials. A link with conditions in
 * it has one form for each branch.
 */
export function formsOf(link: string, planetUrl: string): string[] {
  const marked = link.replace(/\{\{ (.*?) \}\}/g, (_, value: string) => {
    if (value.startsWith('node.url')) return planetUrl;
    const [, variable, name] = /variables\['(.+?)'\]|feed\.(name)\b/.exec(value) ?? [];
    return `#{${variable ?? name ?? ''}}`;
  });
  const [start = '', ...branches] = marked.split(LIQUID_TAG);
  const end = branches.pop() ?? '';
  return branches.length > 0 ? branches.map((branch) => start + branch + end) : [start + end];
}
