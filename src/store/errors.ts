import { causeOf, HinadError } from '../base/errors.js';
import { msg, type Text } from '../i18n/message.js';

export class StoreError extends HinadError {}

/** SQLite's primary result code, if the error has one. */
export function sqliteCode(error: unknown): number | undefined {
  return error instanceof Error && 'errcode' in error ? Number(error.errcode) & 0xff : undefined;
}

export const [BUSY, CORRUPT, FULL, NOT_A_DATABASE] = [5, 11, 13, 26];

export const storeCause = (error: unknown): Text => (sqliteCode(error) === FULL ? msg('enospc') : causeOf(error));

export function damaged(file: string, detail: string): StoreError {
  return new StoreError(
    `${file} is damaged (${detail}), and was left untouched. Restore it from a backup, or move it away to start afresh.`,
  );
}
