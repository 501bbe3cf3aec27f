import type { Root } from 'hast';
import { LimitError } from '../../base/errors.js';
import { lazy, lazyPackage } from '../../base/lazy.js';
import { KIB } from '../../base/units.js';
import { msg } from '../../i18n/message.js';
import { type DecodedText, decodeText } from '../charset/decode.js';
import { charsetParameter } from '../charset/labels.js';

const parse5 = lazyPackage<typeof import('parse5')>('parse5');
const hast = lazyPackage<typeof import('hast-util-from-parse5')>('hast-util-from-parse5');

const MAX_DEPTH = 512;

/** Old pages open thousands of these and never close them, so they are removed if a page nests too deeply. */
const FORMATTING_TAGS = /<\/?(?:b|big|center|em|font|i|s|small|strike|strong|tt|u)(?:\s[^<>]*)?>/gi;

/** Decodes HTML or XML. The charset comes from the override, a byte-order mark, the header, the document or a guess. */
export function decodeMarkup(bytes: Buffer, contentType?: string, override?: string): DecodedText {
  const head = bytes.toString('latin1', 0, 16 * KIB);
  const xml = /<\?xml\s[^>]{0,200}?encoding\s*=\s*["']([\w.:-]+)/i.exec(head)?.[1];
  const meta = charsetParameter(/<meta\s[^<>]{0,500}?charset[^<>]{0,500}/i.exec(head)?.[0]);
  return decodeText(bytes, { override, declared: [charsetParameter(contentType), xml, meta], usual: 'utf-8' });
}

/** Parses as a browser would. Some markup makes any HTML parser quadratic, so a node calls this only in a worker. */
export function parseHtml(html: string): Root {
  try {
    return parseWithinDepth(html);
  } catch (error) {
    if (error instanceof LimitError) return parseWithinDepth(html.replace(FORMATTING_TAGS, ''));
    throw error;
  }
}

let depth = 0;
/** All parses share one tree adapter, since the parser is much slower with a new one each time. */
const depthCounter = lazy(() => ({
  ...parse5().defaultTreeAdapter,
  onItemPush() {
    if (++depth > MAX_DEPTH) throw new LimitError(msg('deep-elements', { limit: MAX_DEPTH }));
  },
  onItemPop() {
    depth--;
  },
}));

function parseWithinDepth(html: string): Root {
  depth = 0;
  return hast().fromParse5(parse5().parse(html, { treeAdapter: depthCounter(), scriptingEnabled: false })) as Root;
}
