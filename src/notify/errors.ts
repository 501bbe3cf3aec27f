import { getSystemErrorName } from 'node:util';
import { describeError, errorCode, HinadError } from '../base/errors.js';
import type { DeliveryFailure } from '../model/notice.js';

/** A message was not delivered. The text never has an address, or the server's reply, which might repeat one. */
export class DeliveryError extends HinadError {
  constructor(
    message: string,
    readonly details: Pick<DeliveryFailure, 'retryAfter' | 'isFinal'> & {
      /** The message may have been refused for its size or its content, so a part of it may be accepted. */
      isAboutContent?: boolean;
    } = {},
  ) {
    super(message);
  }
}

/** Describes an error by its code alone, since the messages of Node and of libraries name the host. */
export function connectionError(error: unknown): DeliveryError {
  const { errno, message = '', cause } = error as Partial<NodeJS.ErrnoException>;
  // Our own errors, which are about the proxy, are already safe to show.
  const own = [error, cause].find((candidate) => candidate instanceof HinadError);
  if (own) return new DeliveryError(own.message);
  if (/certificate/i.test(message)) return new DeliveryError("the server's certificate is not trusted");
  // nodemailer overwrites the system's error code with its own, but keeps `errno`.
  const systemCode = errno !== undefined && errno < 0 ? getSystemErrorName(errno) : undefined;
  const code = /SSL routines/.test(message) ? 'EPROTO' : (systemCode ?? errorCode(error) ?? 'no reason given');
  const bare = Object.assign(new Error(`the connection failed (${code})`), {
    code: code === 'EAI_NONAME' ? 'ENOTFOUND' : code,
  });
  return new DeliveryError(describeError(bare));
}
