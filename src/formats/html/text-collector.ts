import { oneLine } from '../../base/text.js';

const words = (text: string) => new Set(text.split(' '));
const UNSEEN = words('script style template iframe title noframes noembed');
const INLINE = words(
  'a abbr b bdi bdo big cite code data del dfn em font i img ins kbd label mark nobr q rb rp rt ruby s samp small span strike strong sub sup td th time tt u var wbr',
);

export type Attributes = Record<string, string | undefined>;

export interface Line {
  /** Empty on a line that has only images. */
  text: string;
  /** The addresses of its images and links as written, without their queries. */
  links?: string[];
  /** Why it does not count. */
  leftOut?: string;
}

/** What a reader would see of some HTML, and where it leads by itself. Addresses are as written. */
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

/** What the operator's selectors say of an element. */
export interface Selection {
  isSelected?: boolean;
  ignoredBy?: string;
}

/** What holds inside an element. */
interface Context {
  name: string;
  isHidden: boolean;
  isIgnored: boolean;
  leftOut: string | undefined;
  keepsLineEnds: boolean;
  endsLine: boolean;
}

/** Turns the tags and text of a page, in their order, into lines. Markup, spacing and scripts leave no trace. */
export class TextCollector {
  readonly #result: VisibleText = { lines: [], frames: [], iframes: [], robots: '' };
  readonly #outer: Context[] = [];
  #context: Context;
  #text = '';
  #links: string[] | undefined;
  /** The text of this line that does not count, by the reason. */
  readonly #leftOut = new Map<string, string>();
  #title: string | undefined;
  #isInTitle = false;

  /** `leftOut` is why text does not count until an element is selected. */
  constructor(leftOut?: string) {
    this.#context = { name: '', isHidden: false, isIgnored: false, leftOut, keepsLineEnds: false, endsLine: false };
  }

  open(name: string, attributes: Attributes, { isSelected = false, ignoredBy }: Selection = {}): void {
    const outer = this.#context;
    const isHidden = !isSelected && (outer.isHidden || UNSEEN.has(name) || isStyledAway(attributes));
    const leftOut = ignoredBy === undefined ? (isSelected ? undefined : outer.leftOut) : `ignore: ${ignoredBy}`;
    const endsLine = isSelected || !(isHidden || INLINE.has(name));
    const isIgnored = outer.isIgnored || ignoredBy !== undefined;
    const keepsLineEnds = outer.keepsLineEnds || name === 'pre';
    this.#outer.push(outer);
    this.#context = { name, isHidden, isIgnored, leftOut, keepsLineEnds, endsLine };

    if (endsLine) this.#endLine();
    else if (name === 'td' || name === 'th') this.text(' ');
    if (name === 'title') this.#isInTitle = this.#title === undefined && outer.name !== 'svg';
    else if (name === 'img' || name === 'a') this.#addAddress(attributes, isSelected);
    else if (name === 'input' && /^(submit|button)$/i.test(attributes.type ?? '')) this.text(attributes.value ?? '');
    else if (!isIgnored) this.#noteTarget(name, attributes, outer);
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
    this.#context = this.#outer.pop() ?? this.#context;
  }

  end(): VisibleText {
    this.#endLine();
    return { ...this.#result, title: tidy(this.#title ?? '') || undefined };
  }

  #addAddress(attributes: Attributes, isSelected: boolean): void {
    const { name, isHidden, leftOut } = this.#context;
    const address = (name === 'a' ? attributes.href : attributes['data-src'] || attributes.src)?.trim();
    if (!address || isHidden || leftOut !== undefined) return;
    if (isSelected) this.#result.lines.push({ text: tidy(address) });
    else {
      this.#links ??= [];
      this.#links.push(address.split(/[?#]/, 1)[0] ?? '');
    }
  }

  #noteTarget(name: string, attributes: Attributes, outer: Context): void {
    const result = this.#result;
    const { src, href, content = '' } = attributes;
    if (name === 'frame' && src) result.frames.push(src);
    else if (name === 'iframe' && src && !outer.isHidden && !isStyledAway(attributes)) result.iframes.push(src);
    else if (name === 'base') result.base ??= href;
    else if (name !== 'meta') return;
    else if (/^(robots|hinad)$/i.test(attributes.name ?? '')) result.robots += ` ${content}`;
    else if (/^refresh$/i.test(attributes['http-equiv'] ?? '')) {
      const url = /^[\d.]* ?[;, ] ?(?:url ?= ?)?['"]?([^'"]+)/i.exec(oneLine(content))?.[1];
      if (url) result.refresh ??= { url, isInNoscript: outer.name === 'noscript' };
    }
  }

  #endLine(): void {
    const { lines } = this.#result;
    const text = this.#text && tidy(this.#text);
    if (text || this.#links) lines.push({ text, links: this.#links });
    this.#text = '';
    this.#links = undefined;
    if (this.#leftOut.size === 0) return;
    for (const [leftOut, value] of this.#leftOut) if (value.trim()) lines.push({ text: tidy(value), leftOut });
    this.#leftOut.clear();
  }
}

/** One space for any run of white space or control characters. A lone space, the usual case, is passed over. */
const tidy = (text: string) => text.replace(/[\s\p{Cc}\ufffe\uffff]{2,}|[^\S ]|[\p{Cc}\ufffe\uffff]/gu, ' ').trim();

function isStyledAway({ hidden, style }: Attributes): boolean {
  return hidden !== undefined || (style !== undefined && /display\s*:\s*none/i.test(style));
}
