import { escapeHtml } from '../../../base/text.js';
import { decodeText } from '../../charset/decode.js';
import type { Scope } from './namespaces.js';
import { textOf } from './scanner.js';

/** feedsmith's time to split a person into name and address grows with the square of the length. */
const MAX_PERSON = 4096;
const PERSON = /(^|:)(author|managingeditor|webmaster)$/;
/** The fields of a channel or an entry. In an element that was never closed, the first of them is where it ended. */
const FIELD =
  /^(title|link|description|language|pubdate|guid|author|category|enclosure|id|published|updated|summary|content|(atom|content|dc|itunes):.*)$/;
/** These have such fields of their own. */
const HAS_FIELDS = /^(rss|rdf:rdf|feed|channel|item|entry|image|textinput|source)$/;

export interface OpenElement {
  /** As the feed has it, and as we write it. */
  written: string;
  name: string;
  base: string | undefined;
  scope: Scope;
  /** Its children are markup, not fields. */
  holdsText: boolean;
  isBase64?: boolean;
  /** It stands for a `body` of XHTML, and has a `div` inside as Atom wants. */
  isWrapped?: boolean;
}

interface Place {
  start: number;
  firstField?: number;
}

/** Well-formed XML as it is written, and the elements that are still open. */
export class XmlWriter {
  readonly open: (OpenElement & Place)[] = [];
  readonly #out: string[] = [];

  constructor(private readonly onFault: (fault: string) => void) {}

  text(xml: string): void {
    this.#out.push(xml);
  }

  start(element: OpenElement, attributes: Map<string, string>, isVoid = false): void {
    const [start, parent] = [this.#out.length, this.open.at(-1)];
    if (parent && parent.firstField === undefined && FIELD.test(element.name)) parent.firstField = start;
    let tag = `<${element.name}`;
    for (const [key, value] of attributes) tag += ` ${key}="${escapeHtml(value)}"`;
    this.#out.push(`${tag}${isVoid ? '/>' : '>'}${element.isWrapped ? '<div>' : ''}`);
    if (!isVoid) this.open.push(Object.assign(element, { start }));
  }

  /** Ends the elements from `depth` on, none of which had its end tag. */
  abandon(depth: number): void {
    let inner: number | undefined;
    for (const element of this.open.splice(depth).reverse()) {
      this.onFault('an element is not closed');
      inner = HAS_FIELDS.test(element.name) ? undefined : (element.firstField ?? inner);
      this.#finish(element, inner);
    }
  }

  /** Ends the innermost element. */
  end(): void {
    const element = this.open.pop();
    if (element) this.#finish(element);
  }

  /** Ends the innermost element, and takes its pieces out of the document. */
  cut(): string[] {
    const start = this.open.at(-1)?.start ?? 0;
    this.end();
    return this.#out.splice(start);
  }

  /** Puts the end tag before the piece at `end`. */
  #finish(element: OpenElement & Place, end = this.#out.length): void {
    const [out, { start, name, isBase64, isWrapped }] = [this.#out, element];
    if (isBase64 || PERSON.test(name)) {
      const content = out.slice(start + 1, end).join('');
      const isTooLong = !isBase64 && content.length > MAX_PERSON;
      if (isTooLong) this.onFault(`an author is longer than the limit of ${MAX_PERSON} characters`);
      if (isBase64 || isTooLong) out.fill('', start + 1, end);
      if (isBase64) out[start] += decodeBase64(content);
    }
    out[end - 1] += `${isWrapped ? '</div>' : ''}</${name}>`;
  }
}

/** The text that some base64 stands for, as XML. A picture or the like gives none, and what is no base64 stays. */
function decodeBase64(xml: string): string {
  const written = textOf(xml)
    .replace(/[\t\r\n]+ *|^ +/g, '')
    .trimEnd();
  if (!/^[a-z\d+/]*={0,2}$/i.test(written)) return xml;
  const bytes = Buffer.from(written, 'base64');
  const isBinary = bytes.some((byte) => byte < 0x20 && ![0x09, 0x0a, 0x0d].includes(byte));
  return isBinary ? '' : escapeHtml(decodeText(bytes).text);
}
