import { getSystemErrorMap } from 'node:util';
import { systemErrors } from '../i18n/en/sources.js';
import { at, msg, type Text, word } from '../i18n/message.js';

/** A fault in the input or the environment, with a message meant for people. Any other error is a bug. */
export class HinadError extends Error {
  override name = this.constructor.name;

  /** `text` can be worded in any language, and `message` is its English wording. */
  constructor(
    readonly text: Text = '',
    options?: ErrorOptions,
  ) {
    super(word(text), options);
  }
}

/** The input is not in the expected format. */
export class FormatError extends HinadError {}

/** The input exceeds a documented limit. */
export class LimitError extends HinadError {}

/** The command line, the settings or a trust list has a mistake. */
export class UsageError extends HinadError {}

/**
 * A value in structured data is wrong. `path` leads to it, so that a caller who has the source text can name the line.
 */
export class ValueError extends UsageError {
  constructor(
    readonly path: readonly (string | number)[],
    readonly reason: Text,
  ) {
    const place = path.map((step) => (typeof step === 'number' ? `[${step}]` : `.${step}`)).join('');
    super(place ? at(place.replace(/^\./, ''), reason) : reason);
  }
}

const CODE_ALIASES: Record<string, string> = { EPERM: 'EACCES', ERR_FS_EISDIR: 'EISDIR' };

export function errorCode(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : undefined;
}

/** Describes an error in plain words. The path or address in a system error is left out, since the caller names it. */
export function causeOf(error: unknown): Text {
  if (error instanceof HinadError) return error.text;
  if (!(error instanceof Error)) return String(error);
  const code = errorCode(error);
  return (code && systemError(CODE_ALIASES[code] ?? code, error)) || error.message;
}

export const describeError = (error: unknown): string => word(causeOf(error));

/** Prefers our wording to the system's. If Node has no description for the code, the call that failed is named. */
function systemError(code: string, error: Error): Text | undefined {
  const messageCode = code.toLowerCase().replace('_', '-');
  if (Object.hasOwn(systemErrors, messageCode)) return msg(messageCode as keyof typeof systemErrors);
  const [, description] = [...getSystemErrorMap().values()].find(([name]) => name === code) ?? [];
  return (
    description ?? ('syscall' in error ? msg('call-failed', { call: String(error.syscall), errno: code }) : undefined)
  );
}

/** Returns a `catch` callback that rethrows the error with `place` in front of its message. */
export const failAt = (place: string) => (error: unknown) => Promise.reject(new HinadError(at(place, causeOf(error))));

/** Like `failAt`, but only for a `HinadError`. Any other error is a bug, and is rethrown as it is. */
export const rethrowAt = (place: string) => (error: unknown) =>
  error instanceof HinadError ? failAt(place)(error) : Promise.reject(error);

/** A `catch` callback that turns a `HinadError` into undefined. Any other error is a bug, and is rethrown. */
export function ignoreHinadError(error: unknown): undefined {
  if (error instanceof HinadError) return undefined;
  throw error;
}
