import { X509Certificate } from 'node:crypto';
import { createSecureContext, type SecureContext } from 'node:tls';
import { pathToFileURL } from 'node:url';
import { causeOf } from '../base/errors.js';
import { MIB } from '../base/units.js';
import { msg } from '../i18n/message.js';
import { fetchFile } from './file.js';
import { FetchError } from './types.js';

const MAX_SIZE = 4 * MIB;

/** A cache by path. The file is read for each request, so a new one needs no restart, but parsed only if it changed. */
const contexts = new Map<string, { bytes: Buffer; context: SecureContext }>();

/** A TLS context that trusts the certificates in a source's `ca` file, as well as the usual ones. */
export async function secureContextFor(path: string): Promise<SecureContext> {
  const bytes = await readFile(path);
  const known = contexts.get(path);
  if (known?.bytes.equals(bytes)) return known.context;

  // Node drops these from a context that we add to. If they cannot be read, Node has already warned at its start.
  const { NODE_EXTRA_CA_CERTS: extraPath } = process.env;
  const extra = extraPath ? await readCertificates(extraPath).catch(() => []) : [];
  // A partial chain lets the file hold the site's own certificate, or its issuer's, without the root.
  const context = createSecureContext({ allowPartialTrustChain: true });
  // The option `ca` would replace the system's roots, and Node 20 cannot list them.
  for (const certificate of [...extra, ...parse(bytes)]) context.context.addCACert(certificate);
  contexts.set(path, { bytes, context });
  return context;
}

/** The certificates of a file, as PEM. Errors are shown in public, so they leave the path out. */
export const readCertificates = async (path: string): Promise<string[]> => parse(await readFile(path));

async function readFile(path: string): Promise<Buffer> {
  try {
    return (await fetchFile(pathToFileURL(path).href, { maxSize: MAX_SIZE })).body ?? Buffer.alloc(0);
  } catch (error) {
    throw new FetchError(msg('ca-unreadable', { reason: causeOf(error) }));
  }
}

/** Reads PEM, or DER, as which an issuer's certificate usually comes. OpenSSL would silently skip a damaged one. */
function parse(bytes: Buffer): string[] {
  // PEM is ASCII, so removing zero bytes also makes a file that was saved as UTF-16 readable.
  const text = bytes.toString('latin1').replaceAll('\0', '').replace(/\r\n?/g, '\n');
  const blocks = text.match(/-----BEGIN (?:TRUSTED )?CERTIFICATE-----[^-]*(?:-----END [A-Z ]+-----)?/g);
  try {
    return (blocks ?? [bytes]).map((block) => new X509Certificate(block).toString());
  } catch {
    throw new FetchError(msg(blocks ? 'ca-damaged' : 'ca-empty'));
  }
}
