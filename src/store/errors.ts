import { describeError, HinadError } from '../base/errors.js';

export class StoreError extends HinadError {}

/** SQLite's primary result code, if the error has one. */
export function sqliteCode(error: unknown): number | undefined {
  return error instanceof Error && 'errcode' in error ? Number(error.errcode) & 0xff : undefined;
}

export const [BUSY, CORRUPT, FULL, NOT_A_DATABASE] = [5, 11, 13, 26];

export function describeStoreError(error: unknown): string {
  return sqliteCode(error) === FULL ? 'the disk is full' : describeError(error);
}

export function damaged(file: string, detail: string): StoreError {
  return new StoreError(
    `${file} is damaged (${detail}), and was left untouched. Restore it from a backup, or move it away to start afresh.`,
  );
}
