import { escapeHtml } from '../../../base/text.js';
import { decodeText } from '../../charset/decode.js';
import { textOf } from './scanner.js';

/** Atom 0.3 says so in `mode`. In Atom 1.0, any media type that is neither text nor XML means it. */
export function isBase64(attributes: Map<string, string>): boolean {
  const [mode, type = ''] = [attributes.get('mode'), attributes.get('type')];
  return mode ? mode === 'base64' : type.includes('/') && !/^\s*text\/|[/+]xml\b|html/i.test(type);
}

/** The text that some base64 stands for, as XML. A picture or the like gives none, and what is no base64 stays. */
export function decodeBase64(xml: string): string {
  const written = textOf(xml)
    .replace(/[\t\r\n]+ *|^ +/g, '')
    .trimEnd();
  if (!/^[a-z\d+/]*={0,2}$/i.test(written)) return xml;
  const bytes = Buffer.from(written, 'base64');
  const isBinary = bytes.some((byte) => byte < 0x20 && ![0x09, 0x0a, 0x0d].includes(byte));
  return isBinary ? '' : escapeHtml(decodeText(bytes).text);
}
