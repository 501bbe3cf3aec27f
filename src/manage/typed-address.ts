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

/** One way to read what someone typed. */
export interface Address {
  /** As it goes into the settings. */
  written: string;
  access: Access;
}

/**
 * What a typed address may mean, the likeliest first. One with no scheme is a path if it begins with a file or folder
 * that is there, or with no host name. A form must not name a path, so it leaves `mayBeLocal` off.
 */
export function readingsOf(typed: string, mayBeLocal: boolean): [Address, ...Address[]] {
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
  // Certificates are for public names.
  return isIP(name) || !name.includes('.') ? [plain, secure] : [secure, plain];
}

/** The addresses of a text that has one to a line. Empty lines and comments are passed over. */
export function addressesIn(text: string): string[] {
  return Array.from(numberedLines(text), ([, line]) => line.trim()).filter((line) => line && !line.startsWith('#'));
}

/** Calls `look` with the first reading at which a server answers. If none does, the first one's fault is thrown. */
export async function atFirstAnswering<T>(
  readings: readonly Address[],
  look: (address: Address) => Promise<T>,
): Promise<T> {
  let first: HinadError | undefined;
  for (const address of readings) {
    try {
      return await look(address);
    } catch (error) {
      if (!(error instanceof HinadError)) throw error;
      const fault = new HinadError(at(hideCredentials(address.written), error.text), { cause: error });
      if (!(error instanceof FetchError) || error.status !== undefined) throw fault;
      first ??= fault;
    }
  }
  throw first;
}

/** An address that was found from a typed one, for the settings. It keeps the credentials if it is on the same server. */
export function writtenLike({ written, access }: Address, found: string): string {
  if (found === access.location) return written;
  const [typed, url] = [URL.parse(written), new URL(found)];
  if (typed?.origin === url.origin) Object.assign(url, { username: typed.username, password: typed.password });
  return url.href;
}

/** The full path of the file of certificates that was given with an address. It throws if the file has none. */
export async function checkedCaFile(typed: string): Promise<string> {
  await readCertificates(resolve(typed)).catch(failAt(typed));
  return resolve(typed);
}

/** A relative path in the settings starts at their folder. */
export const relativeToSettings = (path: string, settingsFile: string): string =>
  relative(dirname(resolve(settingsFile)), path);

/** A typed path for the settings. An absolute one stays so. */
export const writtenPath = (typed: string, settingsFile: string): string =>
  isAbsolute(typed) ? typed : relativeToSettings(typed, settingsFile);
