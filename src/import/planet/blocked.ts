// Finds what the Content-Security-Policy of `hinad serve` blocks in the operator's own pages and style sheets.
// That policy is `POLICIES.custom` in publish/web/policy.ts. A test holds the two together.
import { Parser } from 'htmlparser2';
import { lineAt, quote } from '../../base/text.js';
import { CSS_COMMENT, LIQUID_TAG } from './links.js';

const BLOCKED_ELEMENTS = ['object', 'embed', 'applet', 'iframe', 'frame', 'audio', 'video'];
/** A script element of any other type only holds data. */
const SCRIPT_TYPE = /^(module|importmap|)$|(java|ecma|j)script/i;
const CSS_LINK = /(@import\s*(?:url\(\s*)?|\burl\(\s*)["']?([^\s"'()]+)/gi;
const FONT = /\.(woff2?|[ot]tf|eot)\b|^data:[^,]*font/i;

interface Context {
  isCss: boolean;
  /** The planet's address. */
  base: URL;
  /** The planet's variables, since one may hold another host's address, or markup. */
  variables?: Record<string, unknown>;
}

/** `source` is a Liquid template or a style sheet. */
export function findBlocked(source: string, { isCss, base, variables = {} }: Context) {
  const filled = source.replace(LIQUID_TAG, (tag) => {
    const key = /^\{\{ variables\['(.+?)'\]/.exec(tag)?.[1] ?? '';
    return Object.hasOwn(variables, key) ? String(variables[key]) : '';
  });
  const text = isCss ? filled.replace(CSS_COMMENT, (comment) => comment.replace(/./g, ' ')) : filled;
  const isForeign = (link = '') => (URL.parse(link, base.href) ?? base).host !== base.host;
  const found = isCss ? inCss(text, 0, isForeign) : inHtml(text, isForeign);

  let [line, counted] = [1, 0];
  return found
    .sort((a, b) => a.offset - b.offset)
    .map(({ offset, what }) => {
      line += lineAt(text.slice(counted, offset), offset - counted) - 1;
      counted = offset;
      return { line, what };
    });
}

type IsForeign = (link: string | undefined) => boolean;

interface Blocked {
  offset: number;
  what: string;
}

function inCss(css: string, start: number, isForeign: IsForeign): Blocked[] {
  return Array.from(css.matchAll(CSS_LINK)).flatMap(({ 0: whole, 2: link = '', index }) => {
    const kind = whole.startsWith('@') ? 'style sheet' : FONT.test(link) && 'font';
    return kind && isForeign(link) ? { offset: start + index, what: `the ${kind} ${quote(link)}` } : [];
  });
}

function inHtml(html: string, isForeign: IsForeign): Blocked[] {
  const found: Blocked[] = [];
  const add = (what: string | undefined) => what && found.push({ offset: parser.startIndex, what });
  let isInStyle = false;
  const parser: Parser = new Parser({
    onattribute(name, value) {
      if (/^on[a-z]+$/.test(name)) add(`the event handler ${name}`);
      else if (/^(href|src|(form)?action)$/.test(name) && /^\s*javascript:/i.test(value)) add('a javascript: link');
    },
    onopentag(name, attributes) {
      isInStyle = name === 'style';
      add(blockedElement(name, attributes, isForeign));
    },
    ontext(text) {
      if (isInStyle) for (const blocked of inCss(text, parser.startIndex, isForeign)) found.push(blocked);
    },
    onclosetag() {
      isInStyle = false;
    },
  });
  parser.end(html);
  return found;
}

function blockedElement(name: string, attributes: Record<string, string>, isForeign: IsForeign): string | undefined {
  const { src, href, action, type = '', rel = '' } = attributes;
  const ifForeign = (what: string, link = '') => (isForeign(link) ? `${what} ${quote(link)}` : undefined);
  if (BLOCKED_ELEMENTS.includes(name) || (name === 'base' && href)) return `the element <${name}>`;
  if (name === 'script' && SCRIPT_TYPE.test(type.trim()))
    return src === undefined ? 'an inline script' : ifForeign('the script', src);
  if (name === 'link' && /stylesheet/i.test(rel)) return ifForeign('the style sheet', href);
  if (name === 'link' && /manifest/i.test(rel)) return ifForeign('the manifest', href);
  return name === 'form' ? ifForeign('the form that is sent to', action) : undefined;
}
