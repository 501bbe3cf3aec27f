import { LimitError } from '../base/errors.js';
import { formatSize } from '../base/units.js';
import { msg } from '../i18n/message.js';

export const MAX_HEADER_SIZE = 256 * 1024;
/** What Node takes by default. */
const USUAL_HEADER_SIZE = 16 * 1024;
const [LF, CRLF] = [0x0a, '\r\n'];

/**
 * Rewrites the bytes of one answer, as they arrive, from the HTTP that browsers take into the HTTP that Node takes.
 * Node's parser stays strict, and alone decides whether a body is whole. Its lenient mode would take some cut-off
 * bodies for whole, and would not tell us when it was needed.
 */
export class AnswerRepair {
  /** Where such an answer ends is partly a guess, so its connection must serve no other. */
  wasNeeded = false;
  #isInHead = true;
  /** The lines of the head so far, and the line that has not ended yet. */
  #head = '';
  #line = '';
  /** How many of the coming bytes are content, which passes as it is. */
  #content = 0;

  /** What can be passed on, now that these bytes have come. */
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
    // A sound answer needs no copy, unless a part of it was held back.
    const size = pieces.reduce((sum, { length }) => sum + length, 0);
    return !this.wasNeeded && !wasHolding && size === bytes.length ? bytes : Buffer.concat(pieces);
  }

  #takeText(text: string): string {
    this.#line += text;
    if (this.#head.length + this.#line.length > MAX_HEADER_SIZE)
      throw new LimitError(msg('large-headers', { limit: formatSize(MAX_HEADER_SIZE) }));
    const isStart = this.#isInHead && this.#head === '' && this.#line.length === text.length;
    if (isStart && !'HTTP/'.startsWith(text.trimStart().slice(0, 5))) {
      // It is no HTTP, and the parser can say so at once.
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
    // A blank line before the status line.
    if (this.#head === '') return '';
    const head = this.#head + line;
    const repaired = repairHead(head);
    this.wasNeeded ||= repaired !== head || head.length > USUAL_HEADER_SIZE;
    this.#head = '';
    // An interim answer, such as 103, is followed by another head.
    this.#isInHead = /^\S+ 1\d\d/.test(repaired);
    if (!this.#isInHead && !/^transfer-encoding:/im.test(repaired)) this.#content = Number.POSITIVE_INFINITY;
    return repaired;
  }

  /** The size of a chunk, the end of one, or a trailer. */
  #takeChunkLine(line: string): string {
    // Node refuses a blank before or inside a chunk's extension, which means nothing to us.
    const repaired = line.trimEnd().replace(/^([0-9a-f]+)(?:[\t ]+;|;.*?[\t ]).*/i, '$1') + CRLF;
    this.wasNeeded ||= repaired !== line;
    if (/^[0-9a-f]+[;\r]/i.test(repaired)) this.#content = Number.parseInt(repaired, 16);
    return repaired;
  }
}

type Field = [name: string, value: string];

/** Control bytes go, folded lines are joined, and a line that is no header is dropped. */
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

/** Chunks go before a length, and a length may be given twice. Lengths that differ stay, for the parser to refuse. */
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
