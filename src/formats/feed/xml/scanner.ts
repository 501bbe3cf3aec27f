import { decodeHTMLStrict } from 'entities/decode';
import { FormatError } from '../../../base/errors.js';
import { MIB } from '../../../base/units.js';
import { msg } from '../../../i18n/message.js';
import type { Faults } from '../faults.js';
import { splitAttributes, splitDamagedAttributes, type WrittenAttribute } from './attributes.js';

const MAX_EXPANSION = MIB;
const PROLOG = /<!--.*?(?:-->|$)|<!ENTITY\s+([\w.-]+)\s+(["'])(.{0,1024}?)\2|<([\w:.-]+)/gs;
const TAG =
  /<(\/?)([a-z_][\w:.-]*)((?:\s+[^\s<>="'/]+(?:\s*=\s*(?:"[^"]{0,8192}"|'[^']{0,8192}'|[^\s<>"']+?))?){0,100})\s*(\/?)>/iy;
/** An outline's attributes often hold unescaped HTML, so it is taken to end where the next OPML tag begins. */
const DAMAGED_OUTLINE = /<(outline)(\s.*?)(?=<\/?(?:outline|body|opml)\b|<!--|$)/isy;
const DAMAGED_TAG = /<([a-z_][\w:.-]*)(\s+[\w:.-]+=["'][^<>]*>)/iy;
const REFERENCE = /&(?:(#?[\w.-]{1,64});)?/g;
/**
 * If the feed declares no entities, only a bare `&` needs repair. Skipping the references is faster in escaped HTML.
 */
const BARE_AMPERSAND = /&(?!(#?[\w.-]{1,64});)/g;
const SURROGATE_REFERENCES = /(?:&#(?:x0?d[89a-f][0-9a-f]{2}|5[5-7]\d{3});)+/gi;
const CDATA = '<![CDATA[';

export interface StartTag {
  kind: 'start';
  /** Names are in lower case. */
  name: string;
  attributes: Map<string, string>;
  isEmpty: boolean;
}

/** `xml` is well-formed character data, with its references and CDATA marks. */
type Token = StartTag | { kind: 'end'; name: string } | { kind: 'text'; xml: string };

export const cutOffError = (): FormatError => new FormatError(msg('cut-off'));

/** Decodes the references and CDATA sections in character data. */
export function decodeCharacterData(xml: string): string {
  const parts = xml.split(/<!\[CDATA\[(.*?)\]\]>/s);
  return parts.map((part, index) => (index % 2 === 1 ? part : decodeHTMLStrict(part))).join('');
}

/**
 * Splits possibly malformed XML into tags and text, from the root element on. Comments and the DTD are dropped, so
 * later stages have no entities to fetch or expand.
 */
export class XmlScanner {
  /** Where the last token began. */
  offset = 0;
  #at = 0;
  readonly #entities = new Map<string, string>();
  #expanded = 0;
  /**
   * Caches the next offset of each delimiter, or -1. Otherwise many openings with one distant end would each search for
   * it.
   */
  readonly #delimiterOffsets = new Map<string, number>();

  constructor(
    private readonly source: string,
    root: RegExp,
    private readonly faults: Faults,
  ) {
    let hasJunk = !/^\s*</.test(source);
    for (const { 1: entity, 3: value = '', 4: element, index } of source.matchAll(PROLOG)) {
      // Only an entity that is a short piece of plain text is kept.
      if (entity && !/<|&(?!#)/.test(value)) this.#entities.set(entity, value);
      if (!element) continue;
      if (root.test(element)) {
        if (hasJunk) faults.repaired(0, 'there is other text before the root element');
        this.#at = index;
        return;
      }
      hasJunk = true;
    }
    throw new FormatError(msg('no-root'));
  }

  /** The text that has not been scanned. */
  get rest(): string {
    return this.source.slice(this.#at);
  }

  /** `parent` is the name of the open element, whose end tag ends a CDATA section that lacks its own end. */
  next(parent = ''): Token | undefined {
    const { source } = this;
    while (this.#at < source.length) {
      const at = this.#at;
      this.offset = at;
      if (source[at] !== '<') {
        const end = source.indexOf('<', at);
        return { kind: 'text', xml: this.#repairText(this.#take(end < 0 ? source.length : end)) };
      }
      if (source[at + 1] !== '!' && source[at + 1] !== '?')
        return this.#tag() ?? this.#damagedTag() ?? this.#strayBracket();
      if (source.startsWith(CDATA, at)) return this.#cdata(parent);
      const delimiter = source.startsWith('<!--', at)
        ? '-->'
        : /^<(\?\w|!DOCTYPE)/i.test(source.slice(at, at + 9)) && '>';
      const end = delimiter ? this.#find(delimiter) : -1;
      if (!delimiter || end < 0) return this.#strayBracket();
      this.#at = end + delimiter.length;
    }
    return undefined;
  }

  /** Whether the next thing after any white space is text and not a tag. */
  get isBeforeText(): boolean {
    return /^\s*[^\s<]/.test(this.source.slice(this.#at, this.#at + 100));
  }

  /** Skips the end tag of `name` if only white space comes before it, and returns whether it did. */
  skipEndTag(name: string): boolean {
    const next = this.source.indexOf('<', this.#at);
    const end = next + name.length + 3;
    if (this.source.slice(next, end).toLowerCase() !== `</${name}>` || this.source.slice(this.#at, next).trim())
      return false;
    this.#at = end;
    return true;
  }

  #tag(): Token | undefined {
    TAG.lastIndex = this.#at;
    const [whole, closes, name = '', written, isEmpty] = TAG.exec(this.source) ?? [];
    if (!whole) return undefined;
    this.#at += whole.length;
    if (closes) return { kind: 'end', name: name.toLowerCase() };
    return this.#startTag(name, written ? splitAttributes(written) : [], Boolean(isEmpty));
  }

  #damagedTag(): Token | undefined {
    DAMAGED_OUTLINE.lastIndex = DAMAGED_TAG.lastIndex = this.#at;
    const [, name, after = ''] = DAMAGED_OUTLINE.exec(this.source) ?? DAMAGED_TAG.exec(this.source) ?? [];
    if (!name) return undefined;
    const end = after.includes('>') ? after.lastIndexOf('>') : after.length;
    this.faults.repaired(this.offset, 'a tag has a quote or a bracket out of place');
    this.#at += 1 + name.length + Math.min(end + 1, after.length);
    const isEmpty = after[end] !== '>' || after[end - 1] === '/';
    return this.#startTag(name, splitDamagedAttributes(after.slice(0, end)), isEmpty);
  }

  #startTag(name: string, written: WrittenAttribute[], isEmpty: boolean): StartTag {
    const attributes = new Map<string, string>();
    for (const [key, value] of written) attributes.set(key.toLowerCase(), decodeHTMLStrict(this.#repairText(value)));
    return { kind: 'start', name: name.toLowerCase(), attributes, isEmpty };
  }

  #strayBracket(): Token {
    this.faults.repaired(this.#at++, 'a "<" starts no tag');
    return { kind: 'text', xml: '&lt;' };
  }

  #cdata(parent: string): Token {
    const { source } = this;
    const [end, next] = [this.#find(']]>'), this.#find(CDATA)];
    // An unclosed section would run to the end of the next section, and swallow the items in between.
    if (end < 0 || (next >= 0 && next < end && !source.startsWith(CDATA, end + 3))) {
      const section = source.slice(this.#at, next < 0 ? undefined : next);
      const length = section.search(new RegExp(`</${parent.slice(0, 100).replaceAll('.', '\\.')}>`, 'i'));
      if (length >= 0) {
        this.faults.repaired(this.offset, 'a CDATA section is not closed');
        return { kind: 'text', xml: this.#withoutControls(`${this.#take(this.#at + length)}]]>`) };
      }
    }
    if (end < 0) throw cutOffError();
    return { kind: 'text', xml: this.#withoutControls(this.#take(end + 3)) };
  }

  #find(delimiter: string): number {
    const cached = this.#delimiterOffsets.get(delimiter);
    if (cached !== undefined && (cached < 0 || cached > this.#at)) return cached;
    const found = this.source.indexOf(delimiter, this.#at + 1);
    this.#delimiterOffsets.set(delimiter, found);
    return found;
  }

  #take(end: number): string {
    const text = this.source.slice(this.#at, end);
    this.#at = end;
    return text;
  }

  #repairText(written: string): string {
    const text = this.#withoutControls(written);
    if (!text.includes('&')) return text;
    const references = this.#entities.size > 0 ? REFERENCE : BARE_AMPERSAND;
    return text.replace(SURROGATE_REFERENCES, joinSurrogates).replace(references, (whole, name?: string) => {
      if (name === undefined) {
        this.faults.repaired(this.offset, 'a "&" starts no reference');
        return '&amp;';
      }
      const value = this.#entities.get(name);
      this.#expanded += value?.length ?? 0;
      return value !== undefined && this.#expanded <= MAX_EXPANSION ? value : whole;
    });
  }

  #withoutControls(text: string): string {
    // biome-ignore lint/suspicious/noControlCharactersInRegex: several times faster than \p{Cc}
    const clean = text.replace(/[\0-\x08\v\f\x0e-\x1f\x7f-\x9f]/g, '');
    if (clean.length < text.length) this.faults.repaired(this.offset, 'there is a control character');
    return clean;
  }
}

/** Some programs write an emoji as two references, one for each surrogate. A lone surrogate is dropped. */
function joinSurrogates(references: string): string {
  const units = references.replace(/&#(\w+);/g, (_, number) => String.fromCharCode(Number(`0${number}`)));
  return units.replace(/\p{Cs}/gu, '');
}
