import { createPublicKey, type KeyObject, sign, verify } from 'node:crypto';
import { encodeEucJp } from '../../charset/euc-jp.js';
import type { Block, Field } from './block.js';
import { blockFromCleanFields, cleanFields, type FieldValues } from './build.js';

const SIGNATURE_FIELD = 'X-Hinad-Signature';
const UNSIGNED_FIELDS = ['method', SIGNATURE_FIELD.toLowerCase()];
const CONTEXT = 'hinad-signature-1\n';
const PREFIX = 'ed25519:';

/** Returns the bytes that are signed. They do not depend on `Method`, the order of the fields or the charset. */
export const canonicalForm = (block: Block): Buffer => canonicalFormOf(block.fields());

function canonicalFormOf(fields: readonly Field[]): Buffer {
  const lines = fields
    .map(([name, value]) => [name.toLowerCase(), value] as const)
    .filter(([name]) => !UNSIGNED_FIELDS.includes(name))
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([name, value]) => `${name}:${value}\n`);
  return encodeEucJp(CONTEXT + lines.join(''));
}

export function buildSignedBlock(values: FieldValues, privateKey: KeyObject): Block {
  const fields = cleanFields(values);
  const signature = sign(null, canonicalFormOf(fields), privateKey);
  return blockFromCleanFields([...fields, [SIGNATURE_FIELD, PREFIX + signature.toString('base64url')]]);
}

export function isSignedBy(block: Block, publicKey: KeyObject): boolean {
  const signature = block.get(SIGNATURE_FIELD);
  if (!signature?.startsWith(PREFIX)) return false;
  return verify(null, canonicalForm(block), publicKey, Buffer.from(signature.slice(PREFIX.length), 'base64url'));
}

/** Formats the public key of a key pair as trust lists write it. */
export function formatPublicKey(privateKey: KeyObject): string {
  return PREFIX + createPublicKey(privateKey).export({ format: 'jwk' }).x;
}

export function parsePublicKey(text: string): KeyObject | undefined {
  const x = /^ed25519:([\w-]{43})$/.exec(text.trim())?.[1];
  return x === undefined ? undefined : createPublicKey({ key: { kty: 'OKP', crv: 'Ed25519', x }, format: 'jwk' });
}
