import { quote } from '../../../base/text.js';
import { SECOND } from '../../../base/units.js';
import { type Message, msg, word } from '../../../i18n/message.js';
import { MAX_GROWTH } from '../../charset/euc-jp.js';
import { ByteSink, type Charset } from '../../charset/sink.js';
import { parseDate } from '../../date/parse.js';
import { readRfc1123 } from '../../date/rfc1123.js';
import { type Problem, report } from '../../problems.js';
import { Block, decodeRange, type Fault, type Origin, type Piece } from './block.js';
import { isFailedChain, readMethod } from './method.js';
import { specNameOf } from './names.js';
import { originOf, RepeatedValue } from './origins.js';
import { type LineKind, LineScanner, LONG_LINE, MAX_LINE } from './scanner.js';

const MAX_FIELDS = 256;

/** This gives each block a serial number, by which a repeated field is detected. */
let blocksRead = 0;

/** Reads blocks one after another, looking at each byte once. */
export class BlockReader {
  readonly #agents = new RepeatedValue();
  readonly #originUrls = new RepeatedValue();
  readonly #piece: Piece;
  #origin: Origin | undefined;

  constructor(
    private readonly scanner: LineScanner,
    private readonly charset: Charset,
    private readonly problems: Problem[],
  ) {
    this.#piece = { bytes: scanner.bytes };
  }

  next(): Block | undefined {
    const { scanner, charset } = this;
    let kind = scanner.next();
    while (kind === 'blank') kind = scanner.next();
    if (kind === 'end') return undefined;

    const block = new Block(this.#piece, charset, scanner.lineStart, scanner.line);
    const serial = ++blocksRead;
    const problemsBefore = this.problems.length;
    let isCanonical = scanner.name.spec === 'URL';
    let fields = 0;
    let agent: string | undefined;
    let originUrl: string | undefined;
    let expire: number | undefined;
    let hatenaModified: number | undefined;

    for (; kind !== 'blank' && kind !== 'end'; kind = scanner.next()) {
      if (kind === 'folded') {
        this.problems.length = problemsBefore;
        return this.#readUnfolded(block);
      }
      if (kind !== 'field' || ++fields > MAX_FIELDS) {
        this.#fail(block, 'malformed', this.#describeBadLine(kind));
        scanner.skipBlock();
        continue;
      }
      const { name, valueStart, valueEnd } = scanner;
      if (name.identity.lastBlock === serial)
        this.#fail(block, 'duplicate-field', msg('field-twice', { name: quote(name.text) }));
      name.identity.lastBlock = serial;
      isCanonical &&= scanner.isCanonical;
      if (valueStart === valueEnd) continue;
      if (valueEnd - valueStart > MAX_LINE / (MAX_GROWTH + 1) && this.#isTooLongWhenConverted())
        this.#fail(block, 'malformed', LONG_LINE);

      switch (name.known) {
        case 'URL':
        case 'Virtual':
          if (name.spec === 'Virtual' && block.urlEnd !== 0) break;
          block.urlStart = valueStart;
          block.urlEnd = valueEnd;
          break;
        case 'Last-Modified':
          block.modifiedSecond = this.#readDateInSeconds();
          break;
        case 'Last-Modified-Detected':
          block.detectedSecond = this.#readDateInSeconds();
          break;
        case 'Expires':
          block.expiresSecond = this.#readDateInSeconds();
          break;
        case 'Expire':
          expire = this.#readDateInSeconds();
          break;
        case 'Authorized':
          agent = this.#agents.read(scanner, charset);
          break;
        case 'Authorized-url':
          originUrl = this.#originUrls.read(scanner, charset);
          break;
        case 'Method':
          block.spliceAt = valueStart;
          readMethod(block, scanner.bytes, valueStart, valueEnd);
          break;
        case 'X-TAMA-Method':
          block.isFailedCheck ||= isFailedChain(scanner.bytes.toString('latin1', valueStart, valueEnd));
          break;
        case 'X-Hinad-Signature':
          block.hasSignature = true;
          break;
        case 'X-Hatena-Last-Modified':
          hatenaModified = this.#readDateInSeconds();
      }
    }

    block.end = Math.min(scanner.lineStart, scanner.limit);
    block.expiresSecond ??= expire;
    block.modifiedSecond ??= hatenaModified;
    if (!isCanonical) block.spliceAt = 0;
    if (agent !== undefined && originUrl !== undefined) {
      if (this.#origin?.agent !== agent || this.#origin.url !== originUrl) this.#origin = originOf(agent, originUrl);
      block.origin = this.#origin;
    }
    return block;
  }

  /** Whether the line would exceed the limit in the other charset, in which case our own peers would refuse it. */
  #isTooLongWhenConverted(): boolean {
    const { bytes, lineStart, valueEnd } = this.scanner;
    const sink = new ByteSink(this.charset === 'utf-8' ? 'euc-jp' : 'utf-8');
    sink.append(bytes, lineStart, valueEnd, this.charset);
    return sink.take().length > MAX_LINE;
  }

  #readDateInSeconds(): number | undefined {
    const { bytes, valueStart, valueEnd, name, line } = this.scanner;
    const standard = readRfc1123(bytes, valueStart, valueEnd);
    if (standard !== undefined) return standard / SECOND;
    const text = decodeRange(bytes, this.charset, valueStart, valueEnd);
    const time = parseDate(text);
    if (time === undefined)
      report(this.problems, line, 'warning', msg('field-not-date', { name: name.text, text: quote(text) }));
    return time && time / SECOND;
  }

  /**
   * Reads a block that has continuation lines from an unfolded copy, so that all other code sees one line per field.
   */
  #readUnfolded({ start, line }: Block): Block | undefined {
    const { scanner } = this;
    scanner.skipBlock();
    const [first = '', ...rest] = scanner.bytes.toString('latin1', start, scanner.nextLineStart).split(/\r\n?|\n/);
    const parts = [trimBlanks(first)];
    for (const text of rest) {
      const trimmed = trimBlanks(text);
      const continues = /^[ \t]/.test(text) && !specNameOf(/^([\w-]+):/.exec(trimmed)?.[1] ?? '');
      parts.push(continues ? ' ' : '\r\n', trimmed);
    }
    const unfolded = new LineScanner(Buffer.from(parts.join(''), 'latin1'));
    unfolded.line = line - 1;
    return new BlockReader(unfolded, this.charset, this.problems).next();
  }

  #describeBadLine(kind: LineKind): Message {
    const { bytes, lineStart, nextLineStart, name } = this.scanner;
    if (kind === 'field') return msg('many-fields', { limit: MAX_FIELDS });
    if (kind === 'long') return LONG_LINE;
    if (kind === 'control') return msg('field-control', { name: quote(name.text) });
    return msg('not-field', { text: quote(decodeRange(bytes, this.charset, lineStart, nextLineStart)) });
  }

  /**
   * Marks the block as faulty. A fault of another kind replaces the earlier one, and one of the same kind is ignored.
   */
  #fail(block: Block, reason: Fault['reason'], text: Message): void {
    if (block.fault?.reason === reason) return;
    block.fault = { reason, message: word(text) };
    report(this.problems, this.scanner.line, 'error', text);
  }
}

/** `trim` would also remove the byte A0, which may be half of a character here. */
function trimBlanks(text: string): string {
  let [start, end] = [0, text.length];
  while (text[start] === ' ' || text[start] === '\t') start++;
  while (end > start && (text[end - 1] === ' ' || text[end - 1] === '\t')) end--;
  return text.slice(start, end);
}
