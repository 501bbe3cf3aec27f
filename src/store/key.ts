import { createPrivateKey, generateKeyPairSync, type KeyObject } from 'node:crypto';
import { existsSync, linkSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { causeOf, errorCode } from '../base/errors.js';
import { at } from '../i18n/message.js';
import { damaged, StoreError } from './errors.js';

export const KEY_FILE = 'signing-key.pem';

/** Loads this node's signing key, creating it at first use. It has its own file, so that it outlives a lost store. */
export function loadKey(folder: string): KeyObject {
  const file = join(folder, KEY_FILE);
  let pem: Buffer;
  try {
    if (!existsSync(file)) createKey(folder, file);
    pem = readFileSync(file);
  } catch (error) {
    throw new StoreError(at(file, causeOf(error)));
  }
  try {
    const key = createPrivateKey(pem);
    if (key.asymmetricKeyType === 'ed25519') return key;
  } catch {
    // This is reported below, like a key of another type.
  }
  throw damaged(file, 'it is no Ed25519 private key');
}

function createKey(folder: string, file: string): void {
  const draft = `${file}.${process.pid}`;
  const pem = generateKeyPairSync('ed25519').privateKey.export({ type: 'pkcs8', format: 'pem' });
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  try {
    writeFileSync(draft, pem, { mode: 0o600, flush: true });
    // Unlike a rename, a link never replaces a key that another process made meanwhile.
    linkSync(draft, file);
  } catch (error) {
    if (errorCode(error) !== 'EEXIST') throw error;
  } finally {
    rmSync(draft, { force: true });
  }
}
