import { causeOf, errorCode, HinadError } from '../base/errors.js';
import { oneLine } from '../base/text.js';
import { type Message, mapStrings, msg } from '../i18n/message.js';
import { FetchError } from './types.js';

const UNKNOWN_ISSUER = msg('unknown-issuer', { advice: msg('set-ca', { certificate: msg('issuer-cert') }) });

const CERTIFICATE_FAULTS: Record<string, Message> = {
  CERT_HAS_EXPIRED: msg('cert-expired'),
  CERT_NOT_YET_VALID: msg('cert-early'),
  DEPTH_ZERO_SELF_SIGNED_CERT: msg('self-signed', { advice: msg('set-ca', { certificate: msg('own-cert') }) }),
  // Node's message lists the certificate's names, which may be those of a private network.
  ERR_TLS_CERT_ALTNAME_INVALID: msg('cert-other-host'),
  SELF_SIGNED_CERT_IN_CHAIN: UNKNOWN_ISSUER,
  UNABLE_TO_GET_ISSUER_CERT: UNKNOWN_ISSUER,
  UNABLE_TO_GET_ISSUER_CERT_LOCALLY: UNKNOWN_ISSUER,
  UNABLE_TO_VERIFY_LEAF_SIGNATURE: UNKNOWN_ISSUER,
};

/** Turns a failed request's error into one whose message may be shown in public. */
export function toPublicError(error: unknown): HinadError {
  if (error instanceof HinadError) return error;
  const code = errorCode(error) ?? '';
  if (code.startsWith('HPE_')) return new FetchError(msg('not-http'));
  return new FetchError(CERTIFICATE_FAULTS[code] ?? mapStrings(causeOf(error), oneLine));
}
