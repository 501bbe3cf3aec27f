import { LimitError } from '../base/errors.js';
import { formatSize } from '../base/units.js';
import { msg } from '../i18n/message.js';

export const MAX_HEADER_SIZE = 256 * 1024;
/** Node's default limit. */
const USUAL_HEADER_SIZE = 16 * 1024;
const [LF, CRLF] = [0x0a, '\r\n'];

/**
 * Rewrites one response, as its bytes arrive, from the sloppy HTTP that browsers accept into what Node accepts.
 * Node's parser stays strict, and alone decides whether a body is complete. Its lenient mode would accept some
 * truncated bodies, and would not tell us when it had been lenient.
 */
export class ResponseRepair {
  /** The end of a repaired response is partly a guess, so its connection must not be reused. */
  wasNeeded = false;
  #isInHead = true;
  /** The lines of the head so far, and the line that has not ended yet. */
  #head = '';
  #line = '';
  /** How many of the next bytes are content, which is passed on unchanged. */
  #content = 0;

  /** Takes the next bytes from the socket, and returns what can be passed on to the parser. */
  take(bytes: Buffer): Buffer {
    const [pieces, wasHolding] = [[] as Buffer[], this.#head !== '' || this.#line !== ''];
    for (let start = 0, end = 0; start < bytes.length; start = end) {
      if (this.#content > 0) {
        end = Math.min(start + this.#content, bytes.length);
        this.#content -= end - start;
        pieces.push(bytes.subarray(start, end));
      } else {
        end = bytes.indexOf(LF, start) + 1 || bytes.length;
        const text = this.#takeText(bytes.toString('latin1', start, end));
        if (text) pieces.push(Buffer.from(text, 'latin1'));
      }
    }
    // A valid response needs no copy, unless a part of it was held back.
    const size = pieces.reduce((sum, { length }) => sum + length, 0);
    return !this.wasNeeded && !wasHolding && size === bytes.length ? bytes : Buffer.concat(pieces);
  }

  #takeText(text: string): string {
    this.#line += text;
    if (this.#head.length + this.#line.length > MAX_HEADER_SIZE)
      throw new LimitError(msg('large-headers', { limit: formatSize(MAX_HEADER_SIZE) }));
    const isStart = this.#isInHead && this.#head === '' && this.#line.length === text.length;
    if (isStart && !'HTTP/'.startsWith(text.trimStart().slice(0, 5))) {
      // This is not HTTP. Passing everything on lets the parser fail at once.
      this.#content = Number.POSITIVE_INFINITY;
      return text;
    }
    if (!text.endsWith('\n')) return '';
    const line = this.#line;
    this.#line = '';
    return this.#isInHead ? this.#takeHeadLine(line) : this.#takeChunkLine(line);
  }

  #takeHeadLine(line: string): string {
    if (!/^\r*\n/.test(line)) {
      this.#head += line;
      return '';
    }
    // A blank line before the status line is dropped.
    if (this.#head === '') return '';
    const head = this.#head + line;
    const repaired = repairHead(head);
    this.wasNeeded ||= repaired !== head || head.length > USUAL_HEADER_SIZE;
    this.#head = '';
    // An interim response, such as 103, is followed by another head.
    this.#isInHead = /^\S+ 1\d\d/.test(repaired);
    if (!this.#isInHead && !/^transfer-encoding:/im.test(repaired)) this.#content = Number.POSITIVE_INFINITY;
    return repaired;
  }

  /** Repairs a line of a chunked body: the size of a chunk, the end of one, or a trailer. */
  #takeChunkLine(line: string): string {
    // Node refuses a space before or inside a chunk's extension. We need no extension, so it is dropped.
    const repaired = line.trimEnd().replace(/^([0-9a-f]+)(?:[\t ]+;|;.*?[\t ]).*/i, '$1') + CRLF;
    this.wasNeeded ||= repaired !== line;
    if (/^[0-9a-f]+[;\r]/i.test(repaired)) this.#content = Number.parseInt(repaired, 16);
    return repaired;
  }
}

type Field = [name: string, value: string];

/** Removes control bytes, joins folded lines, and drops lines that are not headers. */
function repairHead(head: string): string {
  const [status = '', ...lines] = head
    .replace(/[^\t\n\r -~\x80-\xff]/g, '')
    .replace(/[\n\r]+/g, '\n')
    .replace(/\n[\t ]/g, ' ')
    .split('\n');
  const fields = lines.flatMap((line): Field[] => {
    const [, name, value = ''] = /^([\w!#$%&'*+.^`|~-]+)[\t ]*:(.*)/.exec(line) ?? [];
    return name ? [[name, value]] : [];
  });
  return [status, ...withOneFraming(fields).map((field) => field.join(':')), CRLF].join(CRLF);
}

/** `chunked` wins over `Content-Length`, and equal lengths become one. Different ones stay, so the parser fails. */
function withOneFraming(fields: Field[]): Field[] {
  const framing = fields.filter(([name]) => /^(transfer-encoding|content-length)$/i.test(name));
  const isChunked = ([name, value]: Field) => /^t/i.test(name) && /\bchunked\b/i.test(value);
  const lengths = framing.filter(([name]) => /^c/i.test(name));
  const values = new Set(lengths.flatMap(([, value]) => value.split(',').map((length) => length.trim())));
  const kept: Field[] = framing.some(isChunked)
    ? [['Transfer-Encoding', ' chunked']]
    : Array.from(values, (length) => ['Content-Length', ` ${length}`]);
  const plain = (list: Field[]) => list.map(([name, value]) => `${name}:${value.trim()}`.toLowerCase()).join();
  if (plain(kept) === plain(framing)) return fields;
  const dropped = new Set(framing);
  return [...fields.filter((field) => !dropped.has(field)), ...kept];
}
