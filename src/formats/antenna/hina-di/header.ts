import { FormatError } from '../../../base/errors.js';
import { quote } from '../../../base/text.js';
import { KIB } from '../../../base/units.js';
import { msg } from '../../../i18n/message.js';
import { looksLike } from '../../sniff.js';
import { specNameOf } from './names.js';

interface Header {
  contentType?: string;
  /** The number of lines before the first block. */
  lines: number;
}

const HEAD_LENGTH = 128 * KIB;
const HEADER_NAMES = ['User-Agent', 'Content-Type', 'Date'];

/** Reads the header block, which may be missing. Throws if the bytes are not Hina-Di. */
export function readHeader(bytes: Buffer): Header {
  const head = bytes.toString('latin1', 0, HEAD_LENGTH);
  const header: Header = { lines: 0 };
  let [hasVersion, hasUserAgent] = [false, false];
  let [started, onlyHeaderFields, runsIntoBlock] = [false, true, false];

  for (const [, text = '', lineEnd] of head.matchAll(/(?!$)([^\r\n]*)(\r\n?|\n|$)/g)) {
    const line = text.trim();
    if (line === '' && started) break;
    const [, name = '', value] = /^([\w-]+):\s*(.*)/s.exec(line) ?? [];
    const spec = specNameOf(name);
    runsIntoBlock = spec === 'URL' || spec === 'Virtual';
    if (runsIntoBlock) break;

    if (!started && /^HINA\//i.test(line)) {
      if (!/^HINA\/\s*2\.\d/i.test(line)) throw new FormatError(msg('hina-version', { version: quote(line) }));
      hasVersion = true;
    } else if (spec === 'User-Agent') hasUserAgent = Boolean(value);
    else if (spec === 'Content-Type') header.contentType = value;
    else if (line !== '' && !name && !lineEnd && hasVersion) throw new FormatError(msg('header-cut-off'));
    if (line !== '') onlyHeaderFields &&= HEADER_NAMES.includes(spec ?? '');
    started ||= line !== '';
    header.lines++;
  }

  if (hasVersion) return header;
  const hasUrl = /^[ \t]*(URL|Virtual|Vitural|Virutal):/im.test(head);
  const startsLikeHeader = /^\s*User-Agent:/i.test(head);
  if (startsLikeHeader || (started && onlyHeaderFields && !runsIntoBlock && (hasUrl || hasUserAgent))) return header;

  // An error page may have a `URL:` line too, so a file with no header needs more evidence than that.
  const startsWithField = specNameOf(/^\s*([\w-]+):/.exec(head)?.[1] ?? '') !== undefined;
  const hasOrigin = /^Authorized(-url)?:/im.test(head) && !/^\s*</.test(head);
  if ((hasUrl && startsWithField) || hasOrigin) return { lines: 0 };
  throw new FormatError(msg('not-antenna', { content: looksLike(bytes) }));
}
