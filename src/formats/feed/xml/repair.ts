import { msg } from '../../../i18n/message.js';
import type { Faults } from '../faults.js';
import {
  fieldElement,
  makeAtomContent,
  RESERVED,
  resolveBase,
  standardAttributes,
  takeItemPosition,
} from './elements.js';
import {
  type Prefixes,
  ROOT_TAGS,
  type Scope,
  standardName,
  takePrefixes,
  withoutDefaultNamespace,
  type XmlFormat,
} from './namespaces.js';
import { cutOffError, type StartTag, XmlScanner } from './scanner.js';
import { XmlWriter } from './writer.js';

const MAX_DEPTH = 90;
const ROOT = /^(?:[\w.-]+:)?(rss|rdf|feed)$/i;
const VOID = /^(xhtml:)?(br|hr|img|input|meta|wbr)$/;
const XHTML_BODY = /^(body|xhtml:(body|div))$/;

export interface RepairedFeed {
  format: XmlFormat;
  xml: string;
  /** How many entries `xml` has. */
  count: number;
  /** The base URL for the feed's own relative links. */
  base: string | undefined;
  /** The `xml:lang` of the channel or the root. */
  language: string | undefined;
  /**
   * Each item's position in RDF's table of contents. `xml` omits the table, as feedsmith reads it in quadratic time.
   */
  itemOrder: Map<string, number>;
}

/**
 * Rewrites a feed as well-formed XML, since one stray `<` would otherwise lose every entry. The result has one channel,
 * its entries in the right parent, standard namespace prefixes and absolute `xml:base` values.
 */
export function repairFeed(source: string, url: string | undefined, faults: Faults): RepairedFeed {
  return new Repair(new XmlScanner(source, ROOT, faults), url, faults).run();
}

class Repair {
  readonly #feed: RepairedFeed;
  readonly #writer = new XmlWriter((fault) => this.#reportRepair(fault));
  readonly #open = this.#writer.open;
  /** The finished channel and entries, which are put together at the end. */
  #channel: string | undefined;
  readonly #entries: string[][] = [];
  /** The depth of the open entry, or 0. */
  #entryDepth = 0;
  /** Counts, by name, the open elements that were skipped for nesting too deeply. */
  readonly #tooDeep = new Map<string, number>();

  constructor(
    private readonly scanner: XmlScanner,
    url: string | undefined,
    private readonly faults: Faults,
  ) {
    this.#feed = { format: 'rss', xml: '', count: 0, base: url, language: undefined, itemOrder: new Map() };
  }

  run(): RepairedFeed {
    const { scanner, faults } = this;
    const root = scanner.next();
    if (root?.kind !== 'start') throw cutOffError();
    this.#startRoot(root);
    for (let isClosed = root.isEmpty; !isClosed; ) {
      const token = scanner.next(this.#open.at(-1)?.written);
      if (!token) this.#acceptEarlyEnd();
      else if (token.kind === 'text') this.#writer.text(token.xml);
      else if (token.kind === 'start') this.#start(token);
      else if (token.name !== root.name) this.#end(token.name);
      isClosed = !token || (token.kind === 'end' && token.name === root.name);
    }
    this.#closeUnclosed(1);
    const entriesAfterRoot = scanner.rest.replace(/<!--.*?(?:-->|$)/gs, '').match(/<(item|entry)[\s>]/gi)?.length;
    if (entriesAfterRoot) faults.doubt(scanner.offset, 'error', msg('ends-early', { count: entriesAfterRoot }));
    return { ...this.#feed, xml: this.#assemble(), count: this.#entries.length };
  }

  /**
   * The entries go at the end of the channel in RSS, and at the end of the root otherwise. They are copied only once.
   */
  #assemble(): string {
    const { format } = this.#feed;
    if (format !== 'atom') this.#writer.text(this.#channel ?? '<channel></channel>');
    const frame = this.#writer.endAndExtract().join('');
    const end = frame.lastIndexOf(format === 'rss' ? '</channel>' : '</');
    const pieces = [frame.slice(0, end)];
    for (const entry of this.#entries) for (const piece of entry) pieces.push(piece);
    pieces.push(frame.slice(end));
    return pieces.join('');
  }

  /**
   * Accepts a missing end tag of the root, unless the text stops inside an entry or before any entry or channel has
   * ended.
   */
  #acceptEarlyEnd(): void {
    if (this.#entryDepth > 0 || (this.#entries.length === 0 && !this.#channel)) throw cutOffError();
    if (this.#feed.format === 'rss' && this.#channel) this.#reportRepair('the root element is not closed');
    else this.faults.doubt(this.scanner.offset, 'warning', msg('unclosed'));
  }

  #startRoot({ name: written, attributes }: StartTag): void {
    const kind = ROOT.exec(written)?.[1];
    this.#feed.format = kind === 'feed' ? 'atom' : kind === 'rdf' ? 'rdf' : 'rss';
    const { name, attributes: declarations } = ROOT_TAGS[this.#feed.format];
    const scope = withoutDefaultNamespace(this.#scopeWith(takePrefixes(attributes)));
    // The root's prefix is taken as the format's own. RDF is the exception, as its root and items differ in namespace.
    if (kind !== 'rdf') scope[0]?.set(written.slice(0, Math.max(written.indexOf(':'), 0)), this.#ownPrefix);
    const base = resolveBase(attributes, this.#feed);
    Object.assign(this.#feed, { base, language: attributes.get('xml:lang') });
    this.#writer.start({ written, name, base, scope, holdsText: false }, new Map(declarations));
  }

  get #ownPrefix(): string {
    return this.#feed.format === 'atom' ? 'atom' : 'rss';
  }

  #start(tag: StartTag): void {
    const { name: written, attributes } = tag;
    const entry = this.#feed.format === 'atom' ? 'entry' : 'item';
    const prefixes = takePrefixes(attributes);
    const scope = this.#scopeWith(prefixes);
    const name = written === entry || written === 'channel' ? written : standardName(written, scope, this.#ownPrefix);
    // A post may mention `<item>` in its text without escaping it.
    if (name === entry && !tag.isEmpty && this.#open.at(-1)?.holdsText && this.scanner.isBeforeText)
      this.#writer.text(`&amp;lt;${name}>`);
    else if (name === entry) this.#startEntry(tag, name, prefixes);
    else if (name === 'channel' && this.#entryDepth === 0) this.#startChannel(tag, prefixes);
    else if (!RESERVED.test(name)) this.#startField(tag, name, scope);
  }

  /** A channel or an entry calls this after closing unclosed elements, so that it does not inherit their prefixes. */
  #scopeWith(prefixes: Prefixes | undefined): Scope {
    const outer = this.#open.at(-1)?.scope ?? [];
    return prefixes ? [prefixes, ...outer] : outer;
  }

  #startChannel({ name: written, attributes, isEmpty }: StartTag, prefixes: Prefixes | undefined): void {
    this.#closeUnclosed(1);
    const scope = this.#scopeWith(prefixes);
    const base = resolveBase(attributes, this.#open.at(-1));
    if (!this.#channel)
      Object.assign(this.#feed, { base, language: attributes.get('xml:lang') ?? this.#feed.language });
    const element = { written, name: 'channel', base, scope: withoutDefaultNamespace(scope), holdsText: false };
    this.#writer.start(element, new Map());
    if (isEmpty) this.#end(written);
  }

  #startEntry({ name: written, attributes, isEmpty }: StartTag, name: string, prefixes: Prefixes | undefined): void {
    if (isEmpty || this.scanner.skipEndTag(written)) {
      this.#reportRepair('an item is empty');
      return;
    }
    // A new entry closes everything that is still open, including an earlier entry.
    this.#closeUnclosed(this.#open[1]?.name === 'channel' ? 2 : 1);
    const scope = this.#scopeWith(prefixes);
    const base = resolveBase(attributes, this.#open.at(-1));
    if (base) attributes.set('xml:base', base);
    this.#entryDepth = this.#open.length;
    const element = { written, name, base, scope: withoutDefaultNamespace(scope), holdsText: false };
    this.#writer.start(element, standardAttributes(attributes, scope));
  }

  #startField(tag: StartTag, name: string, scope: Scope): void {
    const { name: written, attributes, isEmpty } = tag;
    const parent = this.#open.at(-1);
    // An HTML parser reads `<b/>` as a start tag, so inside text it is written with an end tag.
    const isVoid = VOID.test(name) || (isEmpty && !parent?.holdsText);
    if (!isVoid && !isEmpty && this.#open.length >= MAX_DEPTH) {
      this.#reportRepair(`elements nest deeper than the limit of ${MAX_DEPTH}`);
      this.#tooDeep.set(written, (this.#tooDeep.get(written) ?? 0) + 1);
      return;
    }
    if (/(^|:)li$/.test(name) && /(^|:)seq$/.test(parent?.name ?? ''))
      takeItemPosition(attributes, this.#feed.itemOrder);
    const element = fieldElement(tag, name, scope, parent);
    const isBody = !isEmpty && this.#open.length === this.#entryDepth + 1 && XHTML_BODY.test(name);
    if (isBody) makeAtomContent(element, attributes, this.#feed.format);
    this.#writer.start(element, standardAttributes(attributes, scope), isVoid);
    if (isEmpty && !isVoid) this.#writer.end();
  }

  #end(written: string): void {
    const skipped = this.#tooDeep.get(written);
    if (skipped) return void this.#tooDeep.set(written, skipped - 1);
    const depth = this.#open.findLastIndex((element) => element.written === written);
    if (depth < 1) return;
    this.#closeUnclosed(depth + 1);
    this.#endInnermost();
  }

  /** Closes the open elements at `depth` and deeper, whose end tags are missing. */
  #closeUnclosed(depth: number): void {
    if (this.#tooDeep.size > 0) this.#tooDeep.clear();
    while (this.#open.length > depth) {
      const containerDepth = this.#entryDepth || (this.#open[1]?.name === 'channel' ? 1 : 0);
      this.#writer.closeUnclosed(Math.max(depth, containerDepth + 1));
      if (containerDepth < depth) return;
      this.#reportRepair('an element is not closed');
      this.#endInnermost();
    }
  }

  #endInnermost(): void {
    const depth = this.#open.length - 1;
    if (depth === this.#entryDepth) {
      this.#entries.push(this.#writer.endAndExtract());
      this.#entryDepth = 0;
    } else if (depth === 1 && this.#open[1]?.name === 'channel') {
      const channel = this.#writer.endAndExtract().join('');
      this.#channel ??= channel;
    } else this.#writer.end();
  }

  #reportRepair(fault: string): void {
    this.faults.repaired(this.scanner.offset, fault);
  }
}
