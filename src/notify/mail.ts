import { createTransport } from 'nodemailer';
import { errorCode } from '../base/errors.js';
import type { MailAddress } from '../model/recipient.js';
import { DeliveryError } from './errors.js';
import { type Message, PLAIN, subjectOf, textOf } from './message.js';

const TOO_LARGE = 552;
const REFUSED: Record<string, string> = {
  EAUTH: 'the login',
  EENVELOPE: 'the sender or the recipient',
  EMESSAGE: 'the message',
  ETLS: 'to encrypt the connection',
};

/** One mail, in plain text. */
export async function sendMail({ to, from, smtp }: MailAddress, message: Message, signal: AbortSignal): Promise<void> {
  const mail = {
    from,
    to,
    subject: subjectOf(message),
    text: `${textOf(message, PLAIN)}\n\n-- \n${message.node.name}\n${message.node.url}\n`,
    // RFC 3834: no holiday reply is sent to this.
    headers: { 'Auto-Submitted': 'auto-generated' },
    signal,
  };
  try {
    await createTransport({ ...securityOf(new URL(smtp)), url: smtp }).sendMail(mail);
  } catch (error) {
    throw refusalIn(error) ?? error;
  }
}

/** A password never leaves the machine in the clear. The machine's own server seldom has a certificate for `localhost`. */
export function securityOf({ protocol, hostname, username }: URL) {
  if (protocol === 'smtps:') return {};
  const isLoopback = /^(localhost|127(\.\d+){3}|\[::1\])$/i.test(hostname);
  return isLoopback ? { tls: { rejectUnauthorized: false } } : { requireTLS: username !== '' };
}

function refusalIn(error: unknown): DeliveryError | undefined {
  const { responseCode } = error as { responseCode?: number };
  if (!responseCode) return undefined;
  const what = REFUSED[errorCode(error) ?? ''] ?? 'the connection';
  return new DeliveryError(`the mail server refused ${what} (${responseCode})`, {
    isTooLarge: responseCode === TOO_LARGE,
  });
}
