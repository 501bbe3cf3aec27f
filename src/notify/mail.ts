import { domainToASCII } from 'node:url';
import { createTransport } from 'nodemailer';
import addressparser from 'nodemailer/lib/addressparser';
import { errorCode } from '../base/errors.js';
import type { Miss } from '../model/notice.js';
import type { MailAddress } from '../model/recipient.js';
import { DeliveryError } from './errors.js';
import { formatMessage, type Message, PLAIN, subjectOf } from './message.js';

const TOO_LARGE = 552;
const FIRST_PERMANENT = 500;
const REFUSED: Record<string, string> = {
  EAUTH: 'the login',
  EENVELOPE: 'the sender or the recipient',
  EMESSAGE: 'the message',
  ETLS: 'to encrypt the connection',
};

/** Sends one plain-text mail. If only some addresses refused it, it returns those. */
export async function sendMail(recipient: MailAddress, message: Message, signal: AbortSignal): Promise<Miss[]> {
  const { to, smtp, only } = recipient;
  const [from] = addressparser(recipient.from, { flatten: true });
  const all = addressparser(to, { flatten: true }).map(({ address }) => address);
  const mail = {
    from,
    to,
    envelope: { from: from?.address, to: only === undefined ? all : all[only] },
    subject: subjectOf(message),
    text: `${formatMessage(message, PLAIN)}\n\n-- \n${message.node.name}\n${message.node.url}\n`,
    // By RFC 3834, this header prevents automatic replies.
    headers: { 'Auto-Submitted': 'auto-generated' },
    signal,
  };
  try {
    const { rejectedErrors = [] } = await createTransport({ ...securityOf(new URL(smtp)), url: smtp }).sendMail(mail);
    return rejectedErrors.map(({ recipient: address = '', responseCode = 0 }) => ({
      address: all.findIndex((other) => comparable(other) === comparable(address)),
      error: `the mail server refused the recipient (${responseCode})`,
      isDeferred: responseCode < FIRST_PERMANENT,
    }));
  } catch (error) {
    throw refusalIn(error) ?? error;
  }
}

/** nodemailer rewrites the case and Punycode of a domain and the quotes of a local part, so these are ignored. */
const comparable = (address: string) =>
  address.replaceAll('"', '').replace(/[^@]*$/, (domain) => domainToASCII(domain) || domain);

/** A password never leaves the machine unencrypted. A local server seldom has a valid certificate, so any will do. */
export function securityOf({ protocol, hostname, username }: URL) {
  if (protocol === 'smtps:') return {};
  const isLoopback = /^(localhost|127(\.\d+){3}|\[::1\])$/i.test(hostname);
  return isLoopback ? { tls: { rejectUnauthorized: false } } : { requireTLS: username !== '' };
}

function refusalIn(error: unknown): DeliveryError | undefined {
  const { responseCode } = error as { responseCode?: number };
  if (!responseCode) return undefined;
  const code = errorCode(error) ?? '';
  const what = REFUSED[code] ?? 'the connection';
  return new DeliveryError(`the mail server refused ${what} (${responseCode})`, {
    isAboutContent: responseCode === TOO_LARGE || (code === 'EMESSAGE' && responseCode >= FIRST_PERMANENT),
  });
}
