import type { Transform } from 'node:stream';
import { createBrotliDecompress, createInflate, createInflateRaw, type Zlib } from 'node:zlib';
import { errorCode, FormatError, LimitError } from '../base/errors.js';
import { isGzip, MAX_LAYERS, unpack } from '../formats/gzip.js';
import { msg } from '../i18n/message.js';
import { readStream } from './stream.js';

type Decoder = (bytes: Buffer, maxSize: number) => Promise<Buffer>;

const OPTIONS = { chunkSize: 256 * 1024 };

/** Any other encoding, such as `none` or `UTF-8`, is ignored. */
const DECODERS = new Map<string, Decoder>([
  ['gzip', unpack],
  ['br', decoder('brotli', () => createBrotliDecompress(OPTIONS))],
  ['deflate', decoder('deflate', (bytes) => (hasZlibHeader(bytes) ? createInflate : createInflateRaw)(OPTIONS))],
  ['zstd', unsupported('zstd')],
  ['compress', unsupported('compress')],
]);

/** Undoes a `Content-Encoding` off the main thread. The size limit applies to every layer. */
export async function decodeContent(body: Buffer, header: string | undefined, maxSize: number): Promise<Buffer> {
  const names = header?.toLowerCase().split(',') ?? [];
  const layers = names.flatMap((name) => DECODERS.get(name.trim().replace(/^x-/, '')) ?? []);
  if (layers.length > MAX_LAYERS) throw new LimitError(msg('many-layers', { limit: MAX_LAYERS }));
  let bytes = body;
  for (const decode of layers.reverse()) bytes = await decode(bytes, maxSize);
  return bytes;
}

/** Brotli and deflate have no magic bytes, so only a failure to decode shows that the header was wrong. */
function decoder(format: string, create: (bytes: Buffer) => Transform & Zlib): Decoder {
  return async (bytes, maxSize) => {
    let isCutOff = false;
    try {
      const stream = create(bytes).end(bytes);
      const unpacked = await readStream(stream, maxSize);
      // With no checksum, leftover input may be the only sign of damage. But scripts do add line breaks.
      if (isBlank(bytes.subarray(stream.bytesWritten))) return unpacked;
    } catch (error) {
      if (error instanceof LimitError) throw error;
      isCutOff = errorCode(error) === 'Z_BUF_ERROR';
    }
    if (isMislabelled(bytes)) return bytes;
    throw new FormatError(msg(isCutOff ? 'packing-cut-off' : 'packing-damaged', { format }));
  };
}

function unsupported(format: string): Decoder {
  return async (bytes) => {
    if (isMislabelled(bytes)) return bytes;
    throw new FormatError(msg('packing-unknown', { format }));
  };
}

const hasZlibHeader = ([first = 0, second = 0]: Buffer) => first % 16 === 8 && (first * 256 + second) % 31 === 0;

const isBlank = (bytes: Buffer) => bytes.length <= 1024 && /^[\t\n\r ]*$/.test(bytes.toString('latin1'));

/** Whether the bytes are plainly not in the named encoding: they are empty, or gzip, or start like a text. */
function isMislabelled(bytes: Buffer): boolean {
  const start = bytes.toString('latin1', 0, 1024);
  // biome-ignore lint/suspicious/noControlCharactersInRegex: ISO-2022-JP has escapes
  return start === '' || isGzip(bytes) || /^(\xef\xbb\xbf)?[\t\n\r -~]{6}[\t\n\f\r\x1b -\xff]*$/.test(start);
}
