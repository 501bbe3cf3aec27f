import { getSystemErrorName } from 'node:util';
import { describeError, errorCode, HinadError } from '../base/errors.js';
import type { DeliveryFailure } from '../model/notice.js';

/** A message that was not taken. Its text holds no address and none of the server's words, which may repeat one. */
export class DeliveryError extends HinadError {
  constructor(
    message: string,
    readonly details: Pick<DeliveryFailure, 'retryAfter' | 'isFinal'> & {
      /** It may be refused for its size or for something in it, so a part of it may be taken. */
      isAboutContent?: boolean;
    } = {},
  ) {
    super(message);
  }
}

/** Goes by the error's code, since the messages of Node and of libraries name the host. */
export function connectionError(error: unknown): DeliveryError {
  const { errno, message = '', cause } = error as Partial<NodeJS.ErrnoException>;
  // Our own errors, which are about the proxy, are already fit to be shown.
  const own = [error, cause].find((candidate) => candidate instanceof HinadError);
  if (own) return new DeliveryError(own.message);
  if (/certificate/i.test(message)) return new DeliveryError("the server's certificate is not trusted");
  // nodemailer writes its own code over the system's.
  const systemCode = errno !== undefined && errno < 0 ? getSystemErrorName(errno) : undefined;
  const code = /SSL routines/.test(message) ? 'EPROTO' : (systemCode ?? errorCode(error) ?? 'no reason given');
  const bare = Object.assign(new Error(`the connection failed (${code})`), {
    code: code === 'EAI_NONAME' ? 'ENOTFOUND' : code,
  });
  return new DeliveryError(describeError(bare));
}
