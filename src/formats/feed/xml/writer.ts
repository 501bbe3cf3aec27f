import { escapeHtml } from '../../../base/text.js';
import { decodeText } from '../../charset/decode.js';
import type { Scope } from './namespaces.js';
import { decodeCharacterData } from './scanner.js';

/** feedsmith takes quadratic time to split a person into a name and an address. */
const MAX_PERSON = 4096;
const PERSON = /(^|:)(author|managingeditor|webmaster)$/;
/**
 * These are the fields of a channel or an entry. An unclosed element is taken to end where the first of them starts.
 */
const FIELD =
  /^(title|link|description|language|pubdate|guid|author|category|enclosure|id|published|updated|summary|content|(atom|content|dc|itunes):.*)$/;
/** These elements may contain such fields, so a field does not end them. */
const HAS_FIELDS = /^(rss|rdf:rdf|feed|channel|item|entry|image|textinput|source)$/;

export interface OpenElement {
  /** The name in the input. */
  written: string;
  /** The name in the output. */
  name: string;
  base: string | undefined;
  scope: Scope;
  /** Its children are markup, not fields. */
  holdsText: boolean;
  isBase64?: boolean;
  /** It replaces an XHTML `body`, and its content is wrapped in the `div` that Atom requires. */
  isWrapped?: boolean;
}

/** Indexes into the output: of an element's start tag, and of the first field inside it. */
interface OutputPosition {
  start: number;
  firstField?: number;
}

/** Builds well-formed XML piece by piece, and tracks the elements that are still open. */
export class XmlWriter {
  readonly open: (OpenElement & OutputPosition)[] = [];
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

  /** Closes the open elements at `depth` and deeper, whose end tags are missing. */
  closeUnclosed(depth: number): void {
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
  endAndExtract(): string[] {
    const start = this.open.at(-1)?.start ?? 0;
    this.end();
    return this.#out.splice(start);
  }

  /** Puts the end tag before the piece at `end`. */
  #finish(element: OpenElement & OutputPosition, end = this.#out.length): void {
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

/**
 * Decodes base64 content to escaped text. Binary data gives an empty string, and invalid base64 is returned unchanged.
 */
function decodeBase64(xml: string): string {
  const written = decodeCharacterData(xml)
    .replace(/[\t\r\n]+ *|^ +/g, '')
    .trimEnd();
  if (!/^[a-z\d+/]*={0,2}$/i.test(written)) return xml;
  const bytes = Buffer.from(written, 'base64');
  const isBinary = bytes.some((byte) => byte < 0x20 && ![0x09, 0x0a, 0x0d].includes(byte));
  return isBinary ? '' : escapeHtml(decodeText(bytes).text);
}
