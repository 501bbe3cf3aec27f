import { describeError, errorCode, HinadError } from '../base/errors.js';
import { oneLine } from '../base/text.js';
import { FetchError } from './types.js';

const SELF_SIGNED = 'the certificate is self-signed. To trust it, set ca on the source to a file that holds it';
const UNKNOWN_ISSUER =
  'the certificate has an unknown issuer: a private one, or an intermediate that the server does not send. ' +
  "To trust it, set ca on the source to a file that holds the issuer's certificate";

const CERTIFICATE_FAULTS: Record<string, string> = {
  CERT_HAS_EXPIRED: 'the certificate has expired',
  CERT_NOT_YET_VALID: 'the certificate is not valid yet',
  DEPTH_ZERO_SELF_SIGNED_CERT: SELF_SIGNED,
  // Node's message lists the certificate's names, which may be those of a private network.
  ERR_TLS_CERT_ALTNAME_INVALID: 'the certificate is for another host name',
  SELF_SIGNED_CERT_IN_CHAIN: UNKNOWN_ISSUER,
  UNABLE_TO_GET_ISSUER_CERT: UNKNOWN_ISSUER,
  UNABLE_TO_GET_ISSUER_CERT_LOCALLY: UNKNOWN_ISSUER,
  UNABLE_TO_VERIFY_LEAF_SIGNATURE: UNKNOWN_ISSUER,
};

/** Why a request failed, in words that strangers may read. */
export function inPlainWords(error: unknown): HinadError {
  if (error instanceof HinadError) return error;
  const code = errorCode(error) ?? '';
  if (code.startsWith('HPE_')) return new FetchError('the answer is not valid HTTP');
  return new FetchError(CERTIFICATE_FAULTS[code] ?? oneLine(describeError(error)));
}
