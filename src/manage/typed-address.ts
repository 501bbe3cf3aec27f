import { existsSync } from 'node:fs';
import { isIP } from 'node:net';
import { dirname, isAbsolute, relative, resolve } from 'node:path';
import { failAt, HinadError, UsageError } from '../base/errors.js';
import { leadingHost } from '../base/schemeless.js';
import { numberedLines } from '../base/text.js';
import { bareHost, hideCredentials, isLocal } from '../base/url.js';
import { readCertificates } from '../fetch/certificates.js';
import { FetchError } from '../fetch/types.js';
import { at, msg } from '../i18n/message.js';
import { type Access, accessOf, expandFeedScheme } from '../model/access.js';

/** One possible meaning of a typed address. */
export interface Address {
  /** The form to write into the settings. */
  written: string;
  access: Access;
}

/**
 * What a typed address may mean, the likeliest first. Text with no scheme is a path if it does not begin with a host
 * name, or if a file or folder of that name exists. `mayBeLocal` is false where only a web address will do.
 */
export function candidatesFor(typed: string, mayBeLocal: boolean): [Address, ...Address[]] {
  const read = (written: string): Address => {
    const access = accessOf(expandFeedScheme(written), '.');
    if (access && (mayBeLocal || !isLocal(access.location))) return { written, access };
    throw new UsageError(msg(mayBeLocal ? 'not-path-or-address' : 'not-address', { address: hideCredentials(typed) }));
  };
  const text = typed.trim();
  const host = leadingHost(text);
  if (!host || (mayBeLocal && existsSync(host))) return [read(text)];
  const [secure, plain] = [read(`https://${text}`), read(`http://${text}`)];
  const name = bareHost(new URL(plain.access.location));
  // An IP address or a local host name seldom has a certificate, so http is tried first.
  return isIP(name) || !name.includes('.') ? [plain, secure] : [secure, plain];
}

/** Reads one address from each line, and skips empty lines and comments. */
export function addressesIn(text: string): string[] {
  return Array.from(numberedLines(text), ([, line]) => line.trim()).filter((line) => line && !line.startsWith('#'));
}

/** Calls `read` with each candidate until a server answers. If none does, the first candidate's error is thrown. */
export async function tryCandidates<T>(
  candidates: readonly Address[],
  read: (address: Address) => Promise<T>,
): Promise<[Address, T]> {
  let firstError: HinadError | undefined;
  for (const address of candidates) {
    try {
      return [address, await read(address)];
    } catch (error) {
      if (!(error instanceof HinadError)) throw error;
      const withAddress = new HinadError(at(hideCredentials(address.written), error.text), { cause: error });
      if (!(error instanceof FetchError) || error.status !== undefined) throw withAddress;
      firstError ??= withAddress;
    }
  }
  throw firstError;
}

/** How to write an address that a typed one led to. It keeps the typed credentials if it is on the same server. */
export function writtenLike({ written, access }: Address, found: string): string {
  if (found === access.location) return written;
  const [typed, url] = [URL.parse(written), new URL(found)];
  if (typed?.origin === url.origin) Object.assign(url, { username: typed.username, password: typed.password });
  return url.href;
}

/** The absolute path of a `--ca` file. It throws if the file holds no certificate. */
export async function checkedCaFile(typed: string): Promise<string> {
  await readCertificates(resolve(typed)).catch(failAt(typed));
  return resolve(typed);
}

/** Relative paths in the settings start at this folder. */
export const settingsFolder = (file: string): string => dirname(resolve(file));

export const relativeToSettings = (path: string, settingsFile: string): string =>
  relative(settingsFolder(settingsFile), path);

/** How to write a typed path into the settings. An absolute path stays absolute. */
export const writtenPath = (typed: string, settingsFile: string): string =>
  isAbsolute(typed) ? typed : relativeToSettings(typed, settingsFile);
