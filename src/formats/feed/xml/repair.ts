import { msg } from '../../../i18n/message.js';
import type { Faults } from '../faults.js';
import { baseOf, fieldElement, makeAtomContent, RESERVED, takePlace, usualAttributes } from './elements.js';
import {
  type Prefixes,
  ROOT_TAGS,
  type Scope,
  takePrefixes,
  usualName,
  withOwnDefault,
  type XmlFormat,
} from './namespaces.js';
import { cutOff, type StartTag, XmlScanner } from './scanner.js';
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
  /** What the feed's own relative links start from. */
  base: string | undefined;
  /** The `xml:lang` of the channel or the root. */
  language: string | undefined;
  /** The places of the items in RDF's table of contents. `xml` lacks them: feedsmith would search all items for each. */
  places: Map<string, number>;
}

/**
 * Makes a well-formed feed of what sites really send, since one stray `<` would otherwise cost every entry. It has
 * one channel, its entries where they belong, each namespace under its usual prefix, and `xml:base` worked out.
 */
export function repairFeed(source: string, url: string | undefined, faults: Faults): RepairedFeed {
  return new Repair(new XmlScanner(source, ROOT, faults), url, faults).run();
}

class Repair {
  readonly #feed: RepairedFeed;
  readonly #writer = new XmlWriter((fault) => this.#note(fault));
  readonly #open = this.#writer.open;
  /** The finished channel and entries, which are put together at the end. */
  #channel: string | undefined;
  readonly #entries: string[][] = [];
  /** The depth of the open entry, or 0. */
  #entryDepth = 0;
  /** How many elements of each name are open below the limit of depth. */
  readonly #tooDeep = new Map<string, number>();

  constructor(
    private readonly scanner: XmlScanner,
    url: string | undefined,
    private readonly faults: Faults,
  ) {
    this.#feed = { format: 'rss', xml: '', count: 0, base: url, language: undefined, places: new Map() };
  }

  run(): RepairedFeed {
    const { scanner, faults } = this;
    const root = scanner.next();
    if (root?.kind !== 'start') throw cutOff();
    this.#startRoot(root);
    for (let isClosed = root.isEmpty; !isClosed; ) {
      const token = scanner.next(this.#open.at(-1)?.written);
      if (!token) this.#acceptEarlyEnd();
      else if (token.kind === 'text') this.#writer.text(token.xml);
      else if (token.kind === 'start') this.#start(token);
      else if (token.name !== root.name) this.#end(token.name);
      isClosed = !token || (token.kind === 'end' && token.name === root.name);
    }
    this.#abandon(1);
    const late = scanner.rest.replace(/<!--.*?(?:-->|$)/gs, '').match(/<(item|entry)[\s>]/gi)?.length;
    if (late) faults.doubt(scanner.offset, 'error', msg('ends-early', { count: late }));
    return { ...this.#feed, xml: this.#assemble(), count: this.#entries.length };
  }

  /** The entries go last in the channel of RSS, and last in the root of the others. They are copied only once. */
  #assemble(): string {
    const { format } = this.#feed;
    if (format !== 'atom') this.#writer.text(this.#channel ?? '<channel></channel>');
    const frame = this.#writer.cut().join('');
    const end = frame.lastIndexOf(format === 'rss' ? '</channel>' : '</');
    const pieces = [frame.slice(0, end)];
    for (const entry of this.#entries) for (const piece of entry) pieces.push(piece);
    pieces.push(frame.slice(end));
    return pieces.join('');
  }

  /** Half an entry is never taken for a whole one, nor the first lines of a feed for an empty feed. */
  #acceptEarlyEnd(): void {
    if (this.#entryDepth > 0 || (this.#entries.length === 0 && !this.#channel)) throw cutOff();
    if (this.#feed.format === 'rss' && this.#channel) this.#note('the root element is not closed');
    else this.faults.doubt(this.scanner.offset, 'warning', msg('unclosed'));
  }

  #startRoot({ name: written, attributes }: StartTag): void {
    const kind = ROOT.exec(written)?.[1];
    this.#feed.format = kind === 'feed' ? 'atom' : kind === 'rdf' ? 'rdf' : 'rss';
    const { name, attributes: declarations } = ROOT_TAGS[this.#feed.format];
    const scope = withOwnDefault(this.#scopeWith(takePrefixes(attributes)));
    // Whatever namespace the root is in is the format's own, but RDF's root is in another than its items.
    if (kind !== 'rdf') scope[0]?.set(written.slice(0, Math.max(written.indexOf(':'), 0)), this.#own);
    const base = baseOf(attributes, this.#feed);
    Object.assign(this.#feed, { base, language: attributes.get('xml:lang') });
    this.#writer.start({ written, name, base, scope, holdsText: false }, new Map(declarations));
  }

  get #own(): string {
    return this.#feed.format === 'atom' ? 'atom' : 'rss';
  }

  #start(tag: StartTag): void {
    const { name: written, attributes } = tag;
    const entry = this.#feed.format === 'atom' ? 'entry' : 'item';
    const prefixes = takePrefixes(attributes);
    const scope = this.#scopeWith(prefixes);
    const name = written === entry || written === 'channel' ? written : usualName(written, scope, this.#own);
    // A post may speak of an `<item>` without escaping it.
    if (name === entry && !tag.isEmpty && this.#open.at(-1)?.holdsText && this.scanner.isBeforeWords)
      this.#writer.text(`&amp;lt;${name}>`);
    else if (name === entry) this.#startEntry(tag, name, prefixes);
    else if (name === 'channel' && this.#entryDepth === 0) this.#startChannel(tag, prefixes);
    else if (!RESERVED.test(name)) this.#startField(tag, name, scope);
  }

  /** A channel or an entry asks again once it has ended what was left open, so as to inherit nothing from that. */
  #scopeWith(prefixes: Prefixes | undefined): Scope {
    const outer = this.#open.at(-1)?.scope ?? [];
    return prefixes ? [prefixes, ...outer] : outer;
  }

  #startChannel({ name: written, attributes, isEmpty }: StartTag, prefixes: Prefixes | undefined): void {
    this.#abandon(1);
    const scope = this.#scopeWith(prefixes);
    const base = baseOf(attributes, this.#open.at(-1));
    if (!this.#channel)
      Object.assign(this.#feed, { base, language: attributes.get('xml:lang') ?? this.#feed.language });
    this.#writer.start({ written, name: 'channel', base, scope: withOwnDefault(scope), holdsText: false }, new Map());
    if (isEmpty) this.#end(written);
  }

  #startEntry({ name: written, attributes, isEmpty }: StartTag, name: string, prefixes: Prefixes | undefined): void {
    if (isEmpty || this.scanner.skipsEndOf(written)) {
      this.#note('an item is empty');
      return;
    }
    // Whatever is still open, an earlier entry too, ends where an entry begins.
    this.#abandon(this.#open[1]?.name === 'channel' ? 2 : 1);
    const scope = this.#scopeWith(prefixes);
    const base = baseOf(attributes, this.#open.at(-1));
    if (base) attributes.set('xml:base', base);
    this.#entryDepth = this.#open.length;
    const element = { written, name, base, scope: withOwnDefault(scope), holdsText: false };
    this.#writer.start(element, usualAttributes(attributes, scope));
  }

  #startField(tag: StartTag, name: string, scope: Scope): void {
    const { name: written, attributes, isEmpty } = tag;
    const parent = this.#open.at(-1);
    // To an HTML parser, `<b/>` only opens an element, so in a text it gets an end tag.
    const isVoid = VOID.test(name) || (isEmpty && !parent?.holdsText);
    if (!isVoid && !isEmpty && this.#open.length >= MAX_DEPTH) {
      this.#note(`elements nest deeper than the limit of ${MAX_DEPTH}`);
      this.#tooDeep.set(written, (this.#tooDeep.get(written) ?? 0) + 1);
      return;
    }
    if (/(^|:)li$/.test(name) && /(^|:)seq$/.test(parent?.name ?? '')) takePlace(attributes, this.#feed.places);
    const element = fieldElement(tag, name, scope, parent);
    const isBody = !isEmpty && this.#open.length === this.#entryDepth + 1 && XHTML_BODY.test(name);
    if (isBody) makeAtomContent(element, attributes, this.#feed.format);
    this.#writer.start(element, usualAttributes(attributes, scope), isVoid);
    if (isEmpty && !isVoid) this.#writer.end();
  }

  #end(written: string): void {
    const skipped = this.#tooDeep.get(written);
    if (skipped) return void this.#tooDeep.set(written, skipped - 1);
    const depth = this.#open.findLastIndex((element) => element.written === written);
    if (depth < 1) return;
    this.#abandon(depth + 1);
    this.#endInnermost();
  }

  /** Ends the elements from `depth` on, which lack their end tags. */
  #abandon(depth: number): void {
    if (this.#tooDeep.size > 0) this.#tooDeep.clear();
    while (this.#open.length > depth) {
      const kept = this.#entryDepth || (this.#open[1]?.name === 'channel' ? 1 : 0);
      this.#writer.abandon(Math.max(depth, kept + 1));
      if (kept < depth) return;
      this.#note('an element is not closed');
      this.#endInnermost();
    }
  }

  #endInnermost(): void {
    const depth = this.#open.length - 1;
    if (depth === this.#entryDepth) {
      this.#entries.push(this.#writer.cut());
      this.#entryDepth = 0;
    } else if (depth === 1 && this.#open[1]?.name === 'channel') {
      const channel = this.#writer.cut().join('');
      this.#channel ??= channel;
    } else this.#writer.end();
  }

  #note(fault: string): void {
    this.faults.repaired(this.scanner.offset, fault);
  }
}
