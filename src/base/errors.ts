import { getSystemErrorMap } from 'node:util';
import { at, type Text, word } from '../i18n/message.js';

/** A fault in the input or the environment, with a message meant for people. Any other error is a bug. */
export class HinadError extends Error {
  override name = this.constructor.name;

  /** `message` is this text in English. */
  constructor(
    readonly text: Text = '',
    options?: ErrorOptions,
  ) {
    super(word(text), options);
  }
}

/** Bytes that are not the format they should be. */
export class FormatError extends HinadError {}

/** Input past a documented limit. */
export class LimitError extends HinadError {}

/** A mistake in the command line, the settings or a trust list. */
export class UsageError extends HinadError {}

/** A wrong value in structured data. `path` leads to it, so that a caller who has the text can name the line. */
export class ValueError extends UsageError {
  constructor(
    readonly path: readonly (string | number)[],
    readonly reason: Text,
  ) {
    const place = path.map((step) => (typeof step === 'number' ? `[${step}]` : `.${step}`)).join('');
    super(place ? at(place.replace(/^\./, ''), reason) : reason);
  }
}

const SYSTEM_ERRORS: Record<string, string> = {
  EACCES: 'permission denied',
  EADDRINUSE: 'the port is already in use',
  EADDRNOTAVAIL: 'this machine has no such address',
  EAI_AGAIN: 'the host name could not be looked up',
  ECONNREFUSED: 'the connection was refused',
  ECONNRESET: 'the connection was cut off',
  EDQUOT: 'the disk quota is used up',
  EEXIST: 'a file is in the way',
  EHOSTUNREACH: 'the host cannot be reached',
  EISDIR: 'it is a folder, not a file',
  ELOOP: 'its symbolic links go round in a circle',
  ENETUNREACH: 'the network is down',
  ENOENT: 'no such file or folder',
  ENOSPC: 'the disk is full',
  ENOTDIR: 'part of the path is not a folder',
  ENOTFOUND: 'the host name is not known',
  EPERM: 'permission denied',
  EPROTO: 'a secure connection could not be agreed on',
  ERR_FS_EISDIR: 'it is a folder, not a file',
  EROFS: 'the disk is read-only',
};

export function errorCode(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : undefined;
}

/** The cause in plain words. It leaves out the path or address that a system error would repeat. */
export function causeOf(error: unknown): Text {
  if (error instanceof HinadError) return error.text;
  if (!(error instanceof Error)) return String(error);
  const code = errorCode(error);
  return (code && (SYSTEM_ERRORS[code] ?? systemWords(code, error))) || error.message;
}

export const describeError = (error: unknown): string => word(causeOf(error));

/** The system's own words. Some of its errors have no name in Node, but each names the call that failed. */
function systemWords(code: string, error: Error): string | undefined {
  const [, words] = [...getSystemErrorMap().values()].find(([name]) => name === code) ?? [];
  return words ?? ('syscall' in error ? `${error.syscall} failed (${code})` : undefined);
}

/** A handler that throws the error again as a message about `place`. */
export const failAt = (place: string) => (error: unknown) => Promise.reject(new HinadError(at(place, causeOf(error))));

/** A handler that takes a fault of the input or the environment for no result. A bug is thrown on. */
export function ignoreFault(error: unknown): undefined {
  if (error instanceof HinadError) return undefined;
  throw error;
}
