import { lazyPackage } from '../../base/lazy.js';
import { escapeHtml } from '../../base/text.js';

const htmlparser2 = lazyPackage<typeof import('htmlparser2')>('htmlparser2');

const VOID = /^(area|br|col|hr|img|source|track|wbr)$/;
const MATHML = 'http://www.w3.org/1998/Math/MathML';

/** Sanitised HTML as well-formed XML. */
export function toXhtml(html: string): string {
  let xml = '';
  const parser = new (htmlparser2().Parser)({
    onopentag(name, attributes) {
      const all = Object.entries(name === 'math' ? { ...attributes, xmlns: MATHML } : attributes);
      const written = all.map(([key, value]) => ` ${key}="${escapeHtml(value)}"`).join('');
      xml += `<${name}${written}${VOID.test(name) ? '/' : ''}>`;
    },
    onclosetag(name) {
      if (!VOID.test(name)) xml += `</${name}>`;
    },
    ontext(text) {
      xml += escapeHtml(text);
    },
  });
  parser.end(html);
  return xml;
}
