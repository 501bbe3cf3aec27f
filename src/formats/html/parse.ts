import type { Root } from 'hast';
import { fromParse5 } from 'hast-util-from-parse5';
import { defaultTreeAdapter } from 'parse5';
import { ParserStream } from 'parse5-parser-stream';
import { decodeText } from '../charset/decode.js';
import { charsetParameter } from '../charset/labels.js';
import { LimitError } from '../errors.js';
import { giveWay } from '../pace.js';
import { formatDuration, KIB, SECOND } from '../units.js';

const MAX_DEPTH = 512;
const MAX_WORK = 15 * SECOND;
const CHUNK = 8 * KIB;
const LARGE = 256 * KIB;

/** Old pages open these by the thousand and never close them. */
const FORMATTING_TAGS = /<\/?(?:b|big|center|em|font|i|s|small|strike|strong|tt|u)(?:\s[^<>]*)?>/gi;

class TooDeep extends LimitError {}

/** The charset is the operator's, else a byte-order mark's, the header's, the page's own, or a guess. */
export function decodeMarkup(
  bytes: Buffer,
  contentType?: string,
  override?: string,
): { text: string; charset: string } {
  const head = bytes.toString('latin1', 0, 16 * KIB);
  const xml = /<\?xml\s[^>]{0,200}?encoding\s*=\s*["']([\w.:-]+)/i.exec(head)?.[1];
  const meta = charsetParameter(/<meta\s[^<>]{0,500}?charset[^<>]{0,500}/i.exec(head)?.[0]);
  return decodeText(bytes, { override, declared: [charsetParameter(contentType), xml, meta], usual: 'utf-8' });
}

let largeTurn: Promise<unknown> = Promise.resolve();

/** Parses as a browser would. Large pages take turns, since a tree needs many times its page's size in memory. */
export function parseHtml(html: string): Promise<Root> {
  const parse = () =>
    parseInSlices(html).catch((error) => {
      if (error instanceof TooDeep) return parseInSlices(html.replace(FORMATTING_TAGS, ''));
      throw error;
    });
  if (html.length < LARGE) return parse();
  const result = largeTurn.then(parse);
  largeTurn = result.then(
    () => {},
    () => {},
  );
  return result;
}

/** Some markup makes any HTML parser quadratic, so it runs in slices, and under limits. */
async function parseInSlices(html: string): Promise<Root> {
  let [depth, work] = [0, 0];
  const treeAdapter = {
    ...defaultTreeAdapter,
    onItemPush() {
      if (++depth > MAX_DEPTH) throw new TooDeep(`its elements nest deeper than the limit of ${MAX_DEPTH}`);
    },
    onItemPop() {
      depth--;
    },
  };
  const { parser, document } = new ParserStream({ treeAdapter, scriptingEnabled: false });
  for (let at = 0; at === 0 || at < html.length; at += CHUNK) {
    await giveWay();
    const started = performance.now();
    parser.tokenizer.write(html.slice(at, at + CHUNK), at + CHUNK >= html.length);
    work += performance.now() - started;
    if (work > MAX_WORK)
      throw new LimitError(`its HTML takes longer to read than the limit of ${formatDuration(MAX_WORK)}`);
  }
  return fromParse5(document) as Root;
}
