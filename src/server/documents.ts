import type { OutgoingHttpHeaders } from 'node:http';
import type { Context } from 'koa';
import { DELTA_ENCODING, DIGEST_HEADER } from '../site/block-history.js';
import { Document, type DocumentHead } from '../site/document.js';
import type { DeltaAnswer, Site } from '../site/site.js';
import { acceptedManipulations, isCurrent, preferredWait } from './conditions.js';
import { type Downloads, sizeOf } from './downloads.js';
import { MAX_WAIT_SECONDS, type WaitingRoom } from './waiting-room.js';

/** What a request gets at one moment. A head with no bytes is enough for a 304. */
interface Answer {
  head: DocumentHead;
  /** Of the document before any packing for the way. */
  presentation: DocumentHead['presentation'];
  isEncoded: boolean;
  delta?: DeltaAnswer;
}

/** Hands out the site's documents, holding a conditional request that asks for it. */
export function serveDocuments(site: Site, room: WaitingRoom, downloads: Downloads) {
  return async (ctx: Context): Promise<void> => {
    const name = documentName(ctx.path);
    const query = ctx.querystring ? new URLSearchParams(ctx.querystring) : undefined;
    let answer = await answerFor(ctx, site, name, query);
    if (!answer) return refuse(ctx, site, name);

    const { headers } = ctx.req;
    const wait = Math.min(preferredWait(headers), MAX_WAIT_SECONDS);
    let offer = MAX_WAIT_SECONDS;
    if (wait > 0 && answer.head.version && isCurrent(answer.head, headers)) {
      const { etag } = answer.head;
      const hasNews = async () => (await answerFor(ctx, site, name, query))?.head.etag !== etag;
      if (await room.hold(ctx.req, wait, hasNews)) ctx.set('Preference-Applied', `wait=${wait}`);
      // This tells a peer to try again soon, and not to take us for one that never holds.
      else offer = 0;
      answer = await answerFor(ctx, site, name, query);
      if (!answer) return refuse(ctx, site, name);
    }
    const chunks = writeHead(ctx, answer, offer);
    if (chunks) downloads.send(ctx.res, `${name} ${answer.isEncoded} ${ctx.res.statusCode}`, chunks);
    else ctx.res.end();
  };
}

/** The least that will do: a head that the client has, a delta, or else the document. */
async function answerFor(ctx: Context, site: Site, name: string, query?: URLSearchParams): Promise<Answer | undefined> {
  const { headers } = ctx.req;
  const known = (await site.headOf(name)) ?? (await site.find(name, query, { mayLag: true }));
  if (!known) return undefined;
  const { presentation } = known;
  // A client that names no encodings is old, and gets none.
  const isEncoded =
    'accept-encoding' in headers && known.isWorthPacking && ctx.acceptsEncodings('gzip', 'identity') === 'gzip';
  if (known instanceof Document) return { head: isEncoded ? await known.packed() : known, presentation, isEncoded };
  if (isCurrent(known, headers)) return { head: isEncoded ? known.packedHead() : known, presentation, isEncoded };

  const accepted = acceptedManipulations(headers);
  const base = ctx.method === 'GET' && accepted.includes(DELTA_ENCODING) && headers['if-none-match'];
  const delta = base ? await site.deltaOf(name, base, accepted.includes('gzip')) : undefined;
  if (delta) return { head: delta.head, presentation, isEncoded: false, delta };
  const head = await site.find(name, query, { packed: isEncoded, mayLag: true });
  return head && { head, presentation, isEncoded };
}

/** A folder's address without its slash leads to the folder. Any other gets a page that leads back to the antenna. */
async function refuse(ctx: Context, site: Site, name: string): Promise<void> {
  if (site.has(`${name}/index.html`)) {
    ctx.status = 302;
    // Relative, since a proxy may have put the node under a path.
    return ctx.set('Location', `./${ctx.path.slice(ctx.path.lastIndexOf('/') + 1)}/${ctx.search}`);
  }
  ctx.status = 404;
  // Only a person has a use for the page, and a program does not ask for HTML by name.
  const isForProgram = /(^|\/)api\/|\.(?!html?$)\w+$/.test(name) && !ctx.get('Accept').includes('text/html');
  const page = isForProgram ? undefined : await site.notFound(ctx.path);
  if (!page) return;
  ctx.set({ 'Content-Type': page.presentation.type, 'Content-Security-Policy': page.presentation.policy ?? '' });
  ctx.body = page.body;
}

function documentName(path: string): string {
  if (path.endsWith('/')) return documentName(`${path}index.html`);
  // Decoding would cost every request, and few paths need it.
  if (!path.includes('%')) return path.slice(1);
  try {
    return decodeURIComponent(path.slice(1));
  } catch {
    return path;
  }
}

/** Returns the body that is to follow, if any. */
function writeHead(ctx: Context, { head, presentation, isEncoded, delta }: Answer, offer: number) {
  const { etag, lastModified, version } = head;
  const vary = ctx.res.getHeader('vary')?.toString() ?? 'Accept-Encoding';
  const headers: OutgoingHttpHeaders = { ETag: etag, 'Cache-Control': 'no-cache', Vary: vary };
  if (lastModified) {
    headers['Last-Modified'] = lastModified;
    headers['X-Hinad-Wait'] = offer;
  }

  // The bytes and their headers are final, so Koa's own response handling has nothing to add.
  ctx.respond = false;
  const chunks = delta
    ? [delta.body]
    : head instanceof Document && !isCurrent(head, ctx.req.headers)
      ? head.chunks
      : undefined;
  if (!chunks) {
    ctx.res.writeHead(304, headers);
    return undefined;
  }
  headers['Content-Type'] = presentation.type;
  headers['Content-Length'] = sizeOf(chunks);
  headers['X-Content-Type-Options'] = 'nosniff';
  if (presentation.policy) headers['Content-Security-Policy'] = presentation.policy;
  if (isEncoded) headers['Content-Encoding'] = 'gzip';
  if (delta) {
    headers.IM = delta.isPacked ? `${DELTA_ENCODING}, gzip` : DELTA_ENCODING;
    // A cache that does not know of deltas must not take this for the file.
    headers['Cache-Control'] = 'no-store, im';
  } else if (version?.blocks) headers[DIGEST_HEADER] = `${version.blocks.digest}; charset=${version.blocks.charset}`;
  ctx.res.writeHead(delta ? 226 : 200, headers);
  return chunks;
}
