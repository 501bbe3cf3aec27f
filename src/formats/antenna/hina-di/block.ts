import { type InspectOptions, inspect } from 'node:util';
import { wrongArgument } from '../../../base/arguments.js';
import { SECOND } from '../../../base/units.js';
import { decodeEucJp } from '../../charset/euc-jp.js';
import type { Charset } from '../../charset/sink.js';
import { keyOfName } from './names.js';
import { LineScanner } from './scanner.js';

export type Field = [name: string, value: string];

/** Who claims to have checked a page: `Authorized` and `Authorized-url`. */
export interface Origin {
  readonly agent: string;
  readonly url: string;
}

/** Why a block is not valid Hina-Di. */
export interface Fault {
  readonly reason: 'malformed' | 'duplicate-field';
  readonly message: string;
}

/** @internal The buffer that holds some blocks: their file, or a copy of just those blocks. */
export interface Piece {
  readonly bytes: Buffer;
}

export function decodeRange(bytes: Buffer, charset: Charset, start: number, end: number): string {
  return charset === 'utf-8' ? bytes.toString('utf8', start, end) : decodeEucJp(bytes, start, end);
}

/**
 * What one antenna says about one page. A block is a view on the bytes of its file. The values that the relay needs are
 * read once, and any other is decoded on demand. Times are Unix milliseconds.
 */
export class Block {
  fault: Fault | undefined = undefined;
  /** This is set only if the block has both `Authorized` and `Authorized-url`. */
  origin: Origin | undefined = undefined;
  /** The number of `REMOTE` steps in `Method`. */
  hops = 0;
  /** `Method` still names the GET, HEAD or FILE that it began with. */
  hasWholeChain = false;
  /** The check failed: its result code is neither 2xx nor 304, or is TAMATEBAKO's `ERROR`. */
  isFailedCheck = false;

  /** @internal */ hasSignature = false;
  /** @internal V8 stores whole seconds inside the object, while milliseconds would need a separate number object. */
  modifiedSecond: number | undefined = undefined;
  /** @internal */ detectedSecond: number | undefined = undefined;
  /** @internal */ expiresSecond: number | undefined = undefined;
  /** @internal If this is a LIRS record that names an origin, the antenna whose file it was in, or '' if unknown. */
  listedBy: string | undefined = undefined;
  /** @internal */ end = 0;
  /** @internal */ urlStart = 0;
  /** @internal */ urlEnd = 0;
  /**
   * @internal The offset of the `Method` value, where the writer can insert `REMOTE/` while it copies the bytes. It is
   * 0 if the block is not exactly as we would write it, and must be written field by field.
   */
  spliceAt = 0;
  /** @internal The relay caches the page key here. */
  pageKey: string | undefined = undefined;
  /** @internal The number of a node's merges that this block wins. A winner's bytes are not compressed. */
  wins = 0;

  /** @internal */
  constructor(
    /** @internal */ public piece: Piece,
    /** @internal */ readonly charset: Charset,
    /** @internal */ public start: number,
    /** The line of its file where the block starts. */
    public line: number,
  ) {}

  /** @internal */
  get bytes(): Buffer {
    return this.piece.bytes;
  }

  /** `Last-Modified`, or else `X-Hatena-Last-Modified`. */
  get modified(): number | undefined {
    return this.modifiedSecond && this.modifiedSecond * SECOND;
  }

  /** `Last-Modified-Detected`. */
  get detected(): number | undefined {
    return this.detectedSecond && this.detectedSecond * SECOND;
  }

  /** `Expires`, or else `Expire`. */
  get expires(): number | undefined {
    return this.expiresSecond && this.expiresSecond * SECOND;
  }

  /** `URL`, or the `Virtual` that stands in for it. */
  get url(): string | undefined {
    return this.urlEnd === 0 ? undefined : decodeRange(this.bytes, this.charset, this.urlStart, this.urlEnd);
  }

  /** The value of a field, named in any letter case. An empty field counts as absent. */
  get(name: string): string | undefined {
    if (typeof name !== 'string') throw wrongArgument('name', 'a string', name);
    return this.pick(keyOfName(name))[0];
  }

  /** @internal Reads several fields in one scan. The names must be in lower case. */
  pick(...keys: string[]): (string | undefined)[] {
    const values: (string | undefined)[] = [];
    for (const scanner = this.scan(); nextField(scanner); ) {
      const index = keys.indexOf(scanner.name.identity.key);
      if (index >= 0) values[index] ??= valueAt(this, scanner);
    }
    return values;
  }

  /** Every field that has a value, in the order of the file. */
  fields(): Field[] {
    const fields: Field[] = [];
    for (const scanner = this.scan(); nextField(scanner); ) fields.push([scanner.name.text, valueAt(this, scanner)]);
    return fields;
  }

  /** The fields as a plain object, which `write` takes for a block. */
  toJSON(): Record<string, string> {
    return Object.fromEntries(this.fields());
  }

  /** @internal Without this, `console.log` would show the bytes of the whole file and every offset. */
  [inspect.custom](depth: number | null, options: InspectOptions): string {
    return `Block ${inspect(this.toJSON(), { ...options, depth })}`;
  }

  /** @internal */
  hasBytesOf(other: Block): boolean {
    const isAlike = this.end - this.start === other.end - other.start && this.charset === other.charset;
    return isAlike && this.bytes.compare(other.bytes, other.start, other.end, this.start, this.end) === 0;
  }

  /** @internal Points the block at a copy of its bytes, so that its original file can be freed. */
  moveTo(piece: Piece, start: number): void {
    const shift = start - this.start;
    this.piece = piece;
    this.start = start;
    this.end += shift;
    this.urlStart = this.urlEnd && this.urlStart + shift;
    this.urlEnd &&= this.urlEnd + shift;
    this.spliceAt &&= this.spliceAt + shift;
  }

  /** @internal */
  scan(): LineScanner {
    return new LineScanner(this.bytes, this.start, this.end);
  }
}

/** This is not a private method, because that would add a hidden field to every block. */
const valueAt = ({ bytes, charset }: Block, { valueStart, valueEnd }: LineScanner) =>
  decodeRange(bytes, charset, valueStart, valueEnd);

/** @internal Moves to the next field that has a value. */
export function nextField(scanner: LineScanner): boolean {
  for (let kind = scanner.next(); kind !== 'end'; kind = scanner.next()) {
    if (kind === 'field' && scanner.valueEnd > scanner.valueStart) return true;
  }
  return false;
}
