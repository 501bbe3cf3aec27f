import { decodeHTMLStrict } from 'entities/decode';
import { FormatError } from '../errors.js';
import { resolveUrl } from '../location.js';
import { type Problem, report } from '../problems.js';
import { escapeHtml, lineAt } from '../text.js';
import { MIB } from '../units.js';

const MAX_DEPTH = 90;
const MAX_EXPANSION = MIB;
const TAG =
  /<(\/?)([a-z_][\w:.-]*)((?:\s+[^\s<>="'/]+(?:\s*=\s*(?:"[^"]{0,8192}"|'[^']{0,8192}'|[^\s<>"']+?))?){0,100})\s*(\/?)>/iy;
const ATTRIBUTE = /([^\s=]+)\s*=\s*(?:"([^"]*)"|'([^']*)'|(\S+))/g;
const NEVER_CLOSED = /^(br|hr|img|input|meta|wbr)$/;
const ENTRY = /^(\w+:)?(item|entry)$/;

export interface RepairedXml {
  xml: string;
  /** What the feed's own relative links start from. */
  base: string | undefined;
}

/**
 * Makes well-formed XML of what feeds really send, since one stray `<` would otherwise cost every entry. It also
 * works out `xml:base`, and removes the DTD: the parser then has no entity to fetch or to expand.
 */
export function repairXml(source: string, root: RegExp, url: string | undefined, problems: Problem[]): RepairedXml {
  return new Repair(source, problems).run(root, url);
}

class Repair {
  readonly #out: string[] = [];
  readonly #open: { name: string; base: string | undefined }[] = [];
  readonly #entities = new Map<string, string>();
  readonly #reported = new Set<string>();
  #expanded = 0;
  #at = 0;
  #isBase64 = false;

  constructor(
    private readonly source: string,
    private readonly problems: Problem[],
  ) {}

  run(root: RegExp, url: string | undefined): RepairedXml {
    const { source } = this;
    this.#skipProlog(root);
    let base = url;
    do {
      const next = source.indexOf('<', this.#at);
      if (next < 0) throw cutOff();
      this.#text(source.slice(this.#at, next));
      this.#at = next;
      this.#markup(url);
      const top = this.#open.at(-1);
      if (top && (this.#open.length === 1 ? this.#out.length <= 2 : top.name === 'channel')) base = top.base;
    } while (this.#open.length > 0);
    return { xml: this.#out.join(''), base };
  }

  /** Only an entity that is a short piece of plain text is kept. */
  #skipProlog(root: RegExp): void {
    for (const match of this.source.matchAll(
      /<!--.*?(?:-->|$)|<!ENTITY\s+([\w.-]+)\s+(["'])(.{0,1024}?)\2|<([\w:.-]+)/gs,
    )) {
      const [, entity, , value = '', element] = match;
      if (entity && !/<|&(?!#)/.test(value)) this.#entities.set(entity, value);
      if (element && root.test(element)) {
        this.#at = match.index;
        return;
      }
    }
    throw new FormatError('it has no root element of the right kind');
  }

  #markup(url: string | undefined): void {
    const { source } = this;
    if (source.startsWith('<![CDATA[', this.#at))
      return void this.#out.push(this.#withoutControls(this.#takeThrough(']]>')));
    if (source.startsWith('<!--', this.#at)) return void this.#takeThrough('-->');
    if (/^<(\?\w|!DOCTYPE)/i.test(source.slice(this.#at, this.#at + 9))) return void this.#takeThrough('>');

    TAG.lastIndex = this.#at;
    const [whole, closes, rawName = '', attributes = '', isEmpty] = TAG.exec(source) ?? [];
    if (!whole) {
      this.#note('a "<" starts no tag');
      this.#out.push('&lt;');
      this.#at++;
      return;
    }
    const name = rawName.toLowerCase();
    if (closes) this.#close(name);
    else if (this.#open.length < MAX_DEPTH && !/^(__|constructor$|prototype$)/.test(name)) {
      // An entry that was never closed ends where the next begins.
      if (ENTRY.test(name)) this.#close(name);
      this.#start(name, attributes, Boolean(isEmpty) || NEVER_CLOSED.test(name), this.#open.at(-1)?.base ?? url);
    }
    this.#at += whole.length;
  }

  #start(name: string, written: string, isEmpty: boolean, outerBase: string | undefined): void {
    const attributes = new Map<string, string>();
    for (const [, key = '', double, single, bare] of written.matchAll(ATTRIBUTE)) {
      attributes.set(key, decodeHTMLStrict(this.#clean(double ?? single ?? bare ?? '')));
    }
    const base = resolveUrl(attributes.get('xml:base'), outerBase) ?? outerBase;
    if (base && (attributes.has('xml:base') || ENTRY.test(name))) attributes.set('xml:base', base);
    const href = /(^|:)link$/.test(name) && resolveUrl(attributes.get('href'), base);
    if (href) attributes.set('href', href);
    this.#isBase64 = attributes.get('mode') === 'base64';

    const text = Array.from(attributes, ([key, value]) => ` ${key}="${escapeHtml(value)}"`).join('');
    this.#out.push(`<${name}${text}${isEmpty ? '/' : ''}>`);
    if (!isEmpty) this.#open.push({ name, base });
  }

  #close(name: string): void {
    const index = this.#open.findLastIndex((element) => element.name === name);
    if (index < 0) return;
    if (index < this.#open.length - 1) this.#note('an element is not closed');
    for (const element of this.#open.splice(index).reverse()) this.#out.push(`</${element.name}>`);
  }

  #text(text: string): void {
    this.#out.push(this.#isBase64 ? escapeHtml(Buffer.from(text, 'base64').toString()) : this.#clean(text));
    this.#isBase64 = false;
  }

  #clean(text: string): string {
    return this.#withoutControls(text).replace(/&(?:(#?[\w.-]{1,64});)?/g, (whole, name?: string) => {
      if (name === undefined) this.#note('a "&" starts no reference');
      const value = name === undefined ? '&amp;' : this.#entities.get(name);
      this.#expanded += name === undefined ? 0 : (value?.length ?? 0);
      return value !== undefined && (name === undefined || this.#expanded <= MAX_EXPANSION) ? value : whole;
    });
  }

  #withoutControls(text: string): string {
    const clean = text.replace(/[^\P{Cc}\t\r\n]/gu, '');
    if (clean.length < text.length) this.#note('there is a control character');
    return clean;
  }

  #takeThrough(end: string): string {
    const [start, found] = [this.#at, this.source.indexOf(end, this.#at)];
    if (found < 0) throw cutOff();
    this.#at = found + end.length;
    return this.source.slice(start, this.#at);
  }

  /** Each kind of fault is reported once, at its first place. */
  #note(fault: string): void {
    if (this.#reported.has(fault)) return;
    this.#reported.add(fault);
    report(this.problems, lineAt(this.source, this.#at), 'warning', `${fault}; this was repaired`);
  }
}

const cutOff = () => new FormatError('it is cut off before its end');
