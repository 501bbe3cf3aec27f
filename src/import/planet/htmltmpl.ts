// Converts Planet's templates, which are written for htmltmpl, to Liquid.
import { LimitError } from '../../base/errors.js';
import { MarkupPosition } from './markup-position.js';
import { EMPTY, type Loop, type TemplateOptions, type Variable, variableOf } from './variables.js';

const TAG = /<(?:!--\s*)?(\/?)TMPL_([A-Z]+)\b((?:"[^"]*"|[^"<>])*)>/gi;
const MAX_INCLUDES = 100;
const MAX_DEPTH = 100;

/** The elements of a feed whose text is HTML, and so is unescaped twice before it is shown. */
const HTML_ELEMENT = /^<(description|content:encoded)[\s>]|\stype=["'](text\/)?html["']/i;

/** Faults that Planet's own example feeds have, and that many planets have copied. */
const FEED_REPAIRS: [RegExp, string][] = [
  [/<guid>(?=\s*<TMPL_VAR (?:NAME=)?"?id\b)/gi, '<guid isPermaLink="<TMPL_VAR guid_isPermaLink>">'],
  [/<id><\/id>/g, '<id><TMPL_VAR url></id>'],
  // RSS wants a mail address in `author`.
  [
    /<author>(<TMPL_VAR (?:NAME=)?"?(?:channel_)?(?:author|author_name|creator|name)\b[^<>]*>)<\/author>/gi,
    '<dc:creator xmlns:dc="http://purl.org/dc/elements/1.1/">$1</dc:creator>',
  ],
  // These may be absent, but not empty.
  [
    /<(email|uri|icon|logo|language|ownerEmail|managingEditor|webMaster)><TMPL_VAR ([^<>]*)><\/\1>/g,
    '<TMPL_IF $2>$&</TMPL_IF>',
  ],
];

export interface TemplateFile {
  path: string;
  text: string;
}

interface TemplateSource {
  /** The name of the document that it makes. */
  document: string;
  text: string;
  /** Returns an included file, or else the fault that forbids its use. */
  include(name: string): TemplateFile | string;
  lose(what: string): void;
}

interface Block {
  tag: 'if' | 'unless' | 'for';
  /** The list that a loop goes through. An `unknown` one is empty. */
  loop?: Loop | 'unknown';
  /** The position in the markup where the block began. Its else branch starts from there too. */
  start: MarkupPosition;
  hasElse?: boolean;
}

export const convertTemplate = (source: TemplateSource, options: TemplateOptions): string =>
  new Converter(source, options).convert();

class Converter {
  readonly #blocks: Block[] = [];
  #position = new MarkupPosition();
  readonly #isFeed: boolean;
  #includesLeft = MAX_INCLUDES;

  constructor(
    private readonly source: TemplateSource,
    private readonly options: TemplateOptions,
  ) {
    const { document, text } = source;
    this.#isFeed = /\.(xml|rss|rdf|atom|opml)$/i.test(document) || /<(rss|feed|opml|rdf:RDF)\s/.test(text);
  }

  convert(): string {
    let body = this.#convert(this.source.text, []);
    if (this.#blocks.length > 0) this.source.lose('a TMPL_IF or TMPL_LOOP is never closed, so it ends with the file');
    while (this.#blocks.length > 0) body += this.#close();

    const { items, days } = this.options;
    const limits = `${items ? ` | slice: 0, ${items}` : ''}${days ? ` | within_days: ${days}` : ''}`;
    const lists = [
      /\bitems(\.size| %\})/.test(body) ? `{% assign items = entries${limits} | in_zone: 'UTC' %}` : '',
      /\bchannels(\.size| %\})/.test(body) ? "{% assign channels = feeds | sort: 'name' %}" : '',
    ];
    // Nothing may stand before an XML declaration.
    return lists.join('') + (this.#isFeed ? body.trimStart() : body);
  }

  /** `includers` are the paths of the included files that are open. */
  #convert(written: string, includers: readonly string[]): string {
    const text = this.#prepare(written);
    let [result, at] = ['', 0];
    for (const { 0: whole, 1: closes, 2: tag = '', 3: attributes = '', index } of text.matchAll(TAG)) {
      result += this.#literal(text.slice(at, index));
      result += closes ? this.#close() : this.#open(tag.toUpperCase(), attributesOf(attributes), includers);
      at = index + whole.length;
    }
    return result + this.#literal(text.slice(at));
  }

  /** Removes comments, repairs a feed, and declares UTF-8, since all our documents are in that charset. */
  #prepare(written: string): string {
    const text = written
      .replace(/^[ \t]*###.*\n?/gm, '')
      .replace(/ ?### .*/g, '')
      .replace(/(<\?xml\s[^<>]{0,99}encoding=["']|<meta\s[^<>]{0,99}charset=["']?)[\w-]+/gi, '$1utf-8');
    return this.#isFeed
      ? FEED_REPAIRS.reduce((repaired, [fault, repair]) => repaired.replace(fault, repair), text)
      : text;
  }

  #literal(text: string): string {
    this.#position.advance(text);
    return text.replace(/\{(?=[{%]|$)/g, "{{ '{' }}");
  }

  /** As in Planet, any end tag closes the innermost block. */
  #close(): string {
    const block = this.#blocks.pop();
    if (!block) this.source.lose('an end tag closes nothing, and is left out');
    return block ? `{% end${block.tag} %}` : '';
  }

  #open(tag: string, { name, escaping, isGlobal }: Attributes, includers: readonly string[]): string {
    if (this.#blocks.length > MAX_DEPTH) throw new LimitError(`its tags nest deeper than the limit of ${MAX_DEPTH}`);
    if (tag === 'INCLUDE') return this.#include(name, includers);
    if (tag === 'ELSE') return this.#else();
    const key = /^[\w.-]*/.exec(name.toLowerCase())?.[0] ?? '';
    if (tag === 'LOOP') return this.#loop(key);
    if (tag === 'VAR') return this.#output(this.#lookUp(key, isGlobal), escaping);
    if (tag === 'IF' || tag === 'UNLESS') {
      const block: Block = { tag: tag === 'IF' ? 'if' : 'unless', start: this.#position.copy() };
      const {
        values,
        test = values.map((value) => `${value} != blank`).join(' or '),
        setup,
      } = this.#lookUp(key, isGlobal);
      this.#blocks.push(block);
      return `${statement(setup)}{% ${block.tag} ${test || 'false'} %}`;
    }
    // TMPL_BOUNDARY only splits a document that is sent in pieces, so nothing is lost.
    if (tag !== 'BOUNDARY') this.source.lose(`TMPL_${tag} was not converted`);
    return '';
  }

  #else(): string {
    const block = this.#blocks.at(-1);
    if (!block || block.hasElse) {
      this.source.lose('a TMPL_ELSE belongs to no TMPL_IF, and is left out');
      return '';
    }
    block.hasElse = true;
    this.#position = block.start;
    return '{% else %}';
  }

  #loop(name: string): string {
    const loop = name === 'items' || name === 'channels' ? name : 'unknown';
    this.#blocks.push({ tag: 'for', loop, start: this.#position.copy() });
    if (loop !== 'unknown') return `{% for ${loop === 'items' ? 'entry' : 'feed'} in ${loop} %}`;
    this.source.lose(`the loop ${name} has no equivalent, and is empty`);
    return '{% for item in nil %}';
  }

  /** An included file is converted in its place, since the loop and the element around it decide what it means. */
  #include(name: string, includers: readonly string[]): string {
    let file = this.#includesLeft-- > 0 ? this.source.include(name) : `is past the limit of ${MAX_INCLUDES} files`;
    if (typeof file !== 'string' && includers.includes(file.path)) file = 'includes itself';
    if (typeof file !== 'string') return this.#convert(file.text, [...includers, file.path]);
    this.source.lose(`TMPL_INCLUDE ${name} ${file}, so it is left out`);
    return '';
  }

  #lookUp(name: string, isGlobal: boolean): Variable {
    const loop = this.#blocks.findLast((block) => block.loop && !block.hasElse)?.loop;
    if (loop === 'unknown') return EMPTY;
    const own = variableOf(name, loop, this.options);
    const outer = isGlobal && loop ? variableOf(name, undefined, this.options) : undefined;
    if (own && outer && !own.test && !own.filters && !outer.filters && own.isHtml === outer.isHtml)
      return { ...own, values: [...own.values, ...outer.values] };
    if (!own && !outer) this.source.lose(`the variable ${name} has no equivalent, and is empty`);
    return own ?? outer ?? EMPTY;
  }

  #output(variable: Variable, escaping: string): string {
    const { values, fallback, filters = '', test, setup, isHtml = false } = variable;
    if (values.length === 0) return '';
    const value = [...values, ...(this.#isFeed && fallback ? [fallback] : [])].join(' | default: ');
    const output = `{{ ${value}${filters}${this.#escapes(isHtml, escaping)} }}`;
    const needsNoTest = test === undefined || test === 'true' || test.endsWith('.size > 0');
    const otherwise = value === '1' ? '{% else %}0' : '';
    return statement(setup) + (needsNoTest ? output : `{% if ${test} %}${output}${otherwise}{% endif %}`);
  }

  /**
   * The filters that escape a value for its position in the markup. Planet leaves that to the template, and many
   * templates get it wrong. Liquid escapes once when there is no filter.
   */
  #escapes(isHtml: boolean, escaping: string): string {
    const { kind, element, isUnquoted } = this.#position;
    if (escaping === 'URI' || escaping === 'URL') return ' | url_encode';
    if (isUnquoted) return " | escape | replace: ' ', '&#32;' | raw";
    if (kind === 'tag' || kind === 'comment') return '';
    const isMarkup = isHtml && escaping !== 'HTML' && escaping !== '1';
    const markupFilter = this.source.document.endsWith('.xhtml') ? ' | xhtml' : ' | raw';
    if (!this.#isFeed) return isMarkup && !/^<(script|style|title|textarea)\b/i.test(element) ? markupFilter : '';

    const isInEntry = this.#blocks.some(({ loop }) => loop === 'items');
    const needsHtmlEscape = !isHtml && HTML_ELEMENT.test(element) && (isInEntry || !/^<description/i.test(element));
    if (kind === 'cdata') return needsHtmlEscape ? ' | escape | cdata' : ' | cdata';
    if (isMarkup && /^<(\w+:)?(div|body|p|span|blockquote)[\s>]|xhtml/i.test(element)) return ' | xhtml';
    return needsHtmlEscape ? ' | escape | escape' : '';
  }
}

const statement = (text: string | undefined) => (text ? `{% ${text} %}` : '');

type Attributes = ReturnType<typeof attributesOf>;

function attributesOf(text: string) {
  const named = new Map<string, string>();
  for (const [word] of text.replace(/(--|\/)$/, '').matchAll(/(?:"[^"]*"|[^\s"])+/g)) {
    const [, key = 'name', value = ''] = /^(?:(\w+)=)?(.*)$/s.exec(word) ?? [];
    if (!named.has(key.toLowerCase())) named.set(key.toLowerCase(), value.replace(/^["']|["']$/g, ''));
  }
  return {
    name: named.get('name') ?? '',
    escaping: named.get('escape')?.toUpperCase() ?? '',
    isGlobal: named.get('global') === '1',
  };
}
