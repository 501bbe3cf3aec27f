import { getSystemErrorMap } from 'node:util';
import { systemErrors } from '../i18n/en/sources.js';
import { at, msg, type Text, word } from '../i18n/message.js';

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

const SAME_AS: Record<string, string> = { EPERM: 'EACCES', ERR_FS_EISDIR: 'EISDIR' };

export function errorCode(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : undefined;
}

/** The cause in plain words. It leaves out the path or address that a system error would repeat. */
export function causeOf(error: unknown): Text {
  if (error instanceof HinadError) return error.text;
  if (!(error instanceof Error)) return String(error);
  const code = errorCode(error);
  return (code && systemError(SAME_AS[code] ?? code, error)) || error.message;
}

export const describeError = (error: unknown): string => word(causeOf(error));

/** Our words, or else the system's own. Some of its errors have no name in Node, but each names the call that failed. */
function systemError(code: string, error: Error): Text | undefined {
  const ours = code.toLowerCase().replace('_', '-');
  if (Object.hasOwn(systemErrors, ours)) return msg(ours as keyof typeof systemErrors);
  const [, words] = [...getSystemErrorMap().values()].find(([name]) => name === code) ?? [];
  return words ?? ('syscall' in error ? msg('call-failed', { call: String(error.syscall), errno: code }) : undefined);
}

/** A handler that throws the error again as a message about `place`. */
export const failAt = (place: string) => (error: unknown) => Promise.reject(new HinadError(at(place, causeOf(error))));

/** A handler that takes a fault of the input or the environment for no result. A bug is thrown on. */
export function ignoreFault(error: unknown): undefined {
  if (error instanceof HinadError) return undefined;
  throw error;
}
