import { digestOf } from '../../base/digest.js';
import { oneLine } from '../../base/text.js';

const tagSet = (text: string) => new Set(text.split(' '));
const INVISIBLE = tagSet('script style template iframe title noframes noembed');
const INLINE = tagSet(
  'a abbr b bdi bdo big cite code data del dfn em font i img ins kbd label mark nobr q rb rp rt ruby s samp small span strike strong sub sup td th time tt u var wbr',
);
/** parse5 adds these elements where they are missing and htmlparser2 does not, so they are left out of places. */
const IMPLIED = tagSet('html head body tbody');
const MAX_PLACE = 200;
/** This matches the single digit in the file name of a hit counter image, such as `3.gif`. */
const COUNTER_DIGIT = /(?<!\d)\d(?=[^\d/]*$)/;

export type Attributes = Record<string, string | undefined>;

export interface Line {
  /** This is empty on a line that has only pictures or links. */
  text: string;
  /** The path of tags above it, such as `/main/ul/li`. Tags that do not start a line are left out. */
  place?: string;
  /** Addresses as written, without their queries. */
  links?: string[];
  pictures?: string[];
  /** If set, the line is ignored when looking for changes, and this says why. */
  leftOut?: string;
}

/**
 * What a reader would see of some HTML, and the frames and refresh that a browser would follow. URLs are unresolved.
 */
export interface VisibleText {
  lines: Line[];
  title?: string;
  base?: string;
  frames: string[];
  iframes: string[];
  refresh?: { url: string; isInNoscript: boolean };
  /** The values of its `robots` meta tags. */
  robots: string;
}

/** How the operator's `select` and `ignore` selectors match an element. */
export interface Selection {
  isSelected?: boolean;
  ignoredBy?: string;
}

/** The state that applies inside an open element. */
interface Context {
  name: string;
  place: string;
  isHidden: boolean;
  isIgnored: boolean;
  leftOut: string | undefined;
  keepsLineEnds: boolean;
  endsLine: boolean;
}

/** Turns the tags and text of a page, in their order, into lines. Markup, spacing and scripts leave no trace. */
export class TextCollector {
  readonly #result: VisibleText = { lines: [], frames: [], iframes: [], robots: '' };
  readonly #contextStack: Context[] = [];
  #context: Context;
  #text = '';
  #links: string[] | undefined;
  #pictures: string[] | undefined;
  /** The previous picture's address without its digit, if it may be part of a counter. */
  #counterName: string | undefined;
  /** The current line's ignored text, by the reason for ignoring it. */
  readonly #leftOut = new Map<string, string>();
  #title: string | undefined;
  #isInTitle = false;

  /** If `leftOut` is given, it is the reason for ignoring all text outside the selected elements. */
  constructor(leftOut?: string) {
    this.#context = {
      name: '',
      place: '',
      isHidden: false,
      isIgnored: false,
      leftOut,
      keepsLineEnds: false,
      endsLine: false,
    };
  }

  open(name: string, attributes: Attributes, { isSelected = false, ignoredBy }: Selection = {}): void {
    const outer = this.#context;
    const isHidden = !isSelected && (outer.isHidden || INVISIBLE.has(name) || isHiddenByAttribute(attributes));
    const leftOut = ignoredBy === undefined ? (isSelected ? undefined : outer.leftOut) : `ignore: ${ignoredBy}`;
    const endsLine = isSelected || !(isHidden || INLINE.has(name));
    const isIgnored = outer.isIgnored || ignoredBy !== undefined;
    const keepsLineEnds = outer.keepsLineEnds || name === 'pre';
    this.#contextStack.push(outer);
    const tag = attributes.role === 'main' ? 'main' : name;
    const place = endsLine && !IMPLIED.has(tag) ? `${outer.place.slice(0, MAX_PLACE)}/${tag}` : outer.place;
    this.#context = { name, place, isHidden, isIgnored, leftOut, keepsLineEnds, endsLine };

    if (name === 'a') this.#counterName = undefined;
    if (endsLine) this.#endLine(outer);
    else if (name === 'td' || name === 'th') this.text(' ');
    if (name === 'title') this.#isInTitle = this.#title === undefined && outer.name !== 'svg';
    else if (name === 'img' || name === 'a') this.#addAddress(attributes, isSelected);
    else if (name === 'input' && /^(submit|button)$/i.test(attributes.type ?? '')) this.text(attributes.value ?? '');
    else if (!isIgnored) this.#recordFrameOrMeta(name, attributes, outer);
  }

  text(value: string): void {
    const { isHidden, leftOut, keepsLineEnds } = this.#context;
    if (this.#isInTitle) this.#title = (this.#title ?? '') + value;
    if (isHidden) return;
    if (leftOut !== undefined) this.#leftOut.set(leftOut, (this.#leftOut.get(leftOut) ?? '') + value);
    else if (!keepsLineEnds) this.#text += value;
    else {
      for (const [index, piece] of value.split(/\r\n?|\n/).entries()) {
        if (index > 0) this.#endLine();
        this.#text += piece;
      }
    }
  }

  close(): void {
    if (this.#context.endsLine) this.#endLine();
    this.#isInTitle = false;
    this.#context = this.#contextStack.pop() ?? this.#context;
  }

  end(): VisibleText {
    this.#endLine();
    return { ...this.#result, title: collapseSpaces(this.#title ?? '') || undefined };
  }

  #addAddress(attributes: Attributes, isSelected: boolean): void {
    const { name, place, isHidden, leftOut } = this.#context;
    const written = collapseSpaces(
      (name === 'a'
        ? attributes.href
        : attributes['data-src'] || attributes.src || attributes.srcset?.trim().split(/\s/)[0]) ?? '',
    );
    if (!written || isHidden || leftOut !== undefined) return;
    const address = /^data:/i.test(written)
      ? `data:${digestOf(written)}`
      : isSelected
        ? written
        : written.replace(/[?#].*/, '');
    if (name === 'img') this.#addPicture(address);
    else if (isSelected) this.#result.lines.push({ text: address, place: `${place}/href` });
    else {
      this.#links ??= [];
      this.#links.push(address);
    }
  }

  /** Adjacent digit images of a hit counter are joined into one picture, since together they show one number. */
  #addPicture(address: string): void {
    const name =
      address.length < MAX_PLACE && COUNTER_DIGIT.test(address) ? address.replace(COUNTER_DIGIT, '') : undefined;
    this.#pictures ??= [];
    this.#pictures.push(
      name !== undefined && name === this.#counterName ? `${this.#pictures.pop()} ${address}` : address,
    );
    this.#counterName = name;
  }

  #recordFrameOrMeta(name: string, attributes: Attributes, outer: Context): void {
    const result = this.#result;
    const { src, href, content = '' } = attributes;
    if (name === 'frame' && src) result.frames.push(src);
    else if (name === 'iframe' && src && isShownFrame(attributes, outer)) result.iframes.push(src);
    else if (name === 'base') result.base ??= href;
    else if (name !== 'meta') return;
    else if (/^(robots|hinad)$/i.test(attributes.name ?? '')) result.robots += ` ${content}`;
    else if (/^refresh$/i.test(attributes['http-equiv'] ?? '')) {
      const url = /^[\d.]* ?[;, ] ?(?:url ?= ?)?['"]?([^'"]+)/i.exec(oneLine(content))?.[1];
      if (url) result.refresh ??= { url, isInNoscript: outer.name === 'noscript' };
    }
  }

  #endLine({ place } = this.#context): void {
    const { lines } = this.#result;
    const text = this.#text && collapseSpaces(this.#text);
    if (text || this.#links || this.#pictures)
      lines.push({ text, place, links: this.#links, pictures: this.#pictures });
    this.#text = '';
    this.#links = undefined;
    this.#pictures = undefined;
    this.#counterName = undefined;
    if (this.#leftOut.size === 0) return;
    for (const [leftOut, value] of this.#leftOut)
      if (value.trim()) lines.push({ text: collapseSpaces(value), place, leftOut });
    this.#leftOut.clear();
  }
}

/** Collapses white space and control characters to one space. For speed, the pattern does not match a single space. */
const collapseSpaces = (text: string) =>
  text.replace(/[\s\p{Cc}\ufffe\uffff]{2,}|[^\S ]|[\p{Cc}\ufffe\uffff]/gu, ' ').trim();

/** An iframe that has no size or is inside `<noscript>` is only a visitor tracker. */
function isShownFrame(attributes: Attributes, { isHidden, name }: Context): boolean {
  const isTiny = [attributes.width, attributes.height].some((size = '') => /^[01](px)?$/.test(size));
  return !isHidden && !isTiny && name !== 'noscript' && !isHiddenByAttribute(attributes);
}

function isHiddenByAttribute({ hidden, style }: Attributes): boolean {
  return hidden !== undefined || (style !== undefined && /display\s*:\s*none/i.test(style));
}
