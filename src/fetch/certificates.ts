import { X509Certificate } from 'node:crypto';
import { createSecureContext, type SecureContext } from 'node:tls';
import { pathToFileURL } from 'node:url';
import { causeOf } from '../base/errors.js';
import { MIB } from '../base/units.js';
import { msg } from '../i18n/message.js';
import { fetchFile } from './file.js';
import { FetchError } from './types.js';

const MAX_SIZE = 4 * MIB;

/** By path. A file is read for each request, so a renewed one needs no restart, but it is parsed only when it differs. */
const contexts = new Map<string, { bytes: Buffer; context: SecureContext }>();

/** What trusts the certificates in a source's `ca` file, and all that is trusted anyway. */
export async function trustWith(path: string): Promise<SecureContext> {
  const bytes = await readFile(path);
  const known = contexts.get(path);
  if (known?.bytes.equals(bytes)) return known.context;

  // Node leaves these out of a context that is added to, and has warned at its start if they cannot be read.
  const { NODE_EXTRA_CA_CERTS: extraPath } = process.env;
  const extra = extraPath ? await readCertificates(extraPath).catch(() => []) : [];
  // A partial chain lets the file hold the site's own certificate, or its issuer's, without the root.
  const context = createSecureContext({ allowPartialTrustChain: true });
  // The option `ca` would replace the system's roots, and Node 20 cannot list them.
  for (const certificate of [...extra, ...parse(bytes)]) context.context.addCACert(certificate);
  contexts.set(path, { bytes, context });
  return context;
}

/** The certificates of a file, as PEM. An error is public, so it leaves the path out. */
export const readCertificates = async (path: string): Promise<string[]> => parse(await readFile(path));

async function readFile(path: string): Promise<Buffer> {
  try {
    return (await fetchFile(pathToFileURL(path).href, { maxSize: MAX_SIZE })).body ?? Buffer.alloc(0);
  } catch (error) {
    throw new FetchError(msg('ca-unreadable', { reason: causeOf(error) }));
  }
}

/** An issuer's certificate is mostly downloaded as DER. OpenSSL would pass over a damaged one in silence. */
function parse(bytes: Buffer): string[] {
  // PEM is ASCII, so without its zero bytes a file that was saved as UTF-16 reads too.
  const text = bytes.toString('latin1').replaceAll('\0', '').replace(/\r\n?/g, '\n');
  const blocks = text.match(/-----BEGIN (?:TRUSTED )?CERTIFICATE-----[^-]*(?:-----END [A-Z ]+-----)?/g);
  try {
    return (blocks ?? [bytes]).map((block) => new X509Certificate(block).toString());
  } catch {
    throw new FetchError(msg(blocks ? 'ca-damaged' : 'ca-empty'));
  }
}
