// The API's bearer tokens. The file holds only digests of 256 random bits, so it need not be kept secret.
import { randomBytes } from 'node:crypto';
import { appendFile, mkdir, readFile, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { digestOf } from '../base/digest.js';
import { errorCode, failAt } from '../base/errors.js';

const fileIn = (data: string) => join(data, 'api-tokens');

export async function newToken(data: string): Promise<string> {
  const token = `hinad_${randomBytes(32).toString('base64url')}`;
  await mkdir(data, { recursive: true, mode: 0o700 }).catch(failAt(data));
  await appendFile(fileIn(data), `${digestOf(token)}\n`, { flush: true }).catch(failAt(fileIn(data)));
  return token;
}

export const revokeTokens = (data: string): Promise<void> =>
  rm(fileIn(data), { force: true }).catch(failAt(fileIn(data)));

/** The file is read each time, so that a running node sees new and revoked tokens at once. */
export async function isToken(data: string, token: string): Promise<boolean> {
  const digests = await readFile(fileIn(data), 'utf8').catch((error) =>
    errorCode(error) === 'ENOENT' ? '' : failAt(fileIn(data))(error),
  );
  return digests.split(/\s+/).includes(digestOf(token));
}
