// Reading what a form has sent.
import { bodyParser } from '@koa/bodyparser';
import type { Context } from 'koa';
import { digestOf, digestOfLarge } from '../base/digest.js';
import { MIB } from '../base/units.js';
import { readStream } from '../fetch/stream.js';
import { type Fields, Refusal, type Upload } from './screen.js';

export const MAX_UPLOAD = 8 * MIB;

const parseBody = bodyParser({
  enableTypes: ['form'],
  formLimit: '1mb',
  onError() {
    throw new Refusal(400, 'form');
  },
});

export const fieldsOf = (encoded = ''): Fields => Object.fromEntries(new URLSearchParams(encoded));

/** `digest` is a hash of all fields and files, by which a duplicate is recognised. */
export async function readForm(ctx: Context): Promise<{ fields: Fields; files: Upload[]; digest: string }> {
  if (!ctx.is('multipart/form-data')) {
    await parseBody(ctx, async () => {});
    return { fields: fieldsOf(ctx.request.rawBody), files: [], digest: digestOf(ctx.request.rawBody ?? '') };
  }
  if (ctx.request.length > MAX_UPLOAD) throw new Refusal(413, 'tooLarge');
  const headers = { 'Content-Type': ctx.get('Content-Type') };
  const parts = await readStream(ctx.req, MAX_UPLOAD)
    .then((body) => new Response(body, { headers }).formData())
    .catch(() => Promise.reject(new Refusal(400, 'form')));
  const [texts, files] = [[] as [string, string][], [] as Upload[]];
  for (const [name, part] of parts) {
    if (typeof part === 'string') texts.push([name, part]);
    // If no file is chosen, a browser still sends a file, which has no name.
    else if (part.name) files.push({ name: part.name, bytes: Buffer.from(await part.arrayBuffer()) });
  }
  const digests = await Promise.all(files.map(({ bytes }) => digestOfLarge(bytes)));
  return { fields: Object.fromEntries(texts), files, digest: digestOf(JSON.stringify([texts, digests])) };
}
