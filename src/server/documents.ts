import type { OutgoingHttpHeaders } from 'node:http';
import type { Context, Middleware } from 'koa';
import type { Document } from '../publish/document.js';
import type { Site } from '../publish/site.js';
import { isCurrent, preferredWait } from './conditions.js';
import { MAX_WAIT_SECONDS, type WaitingRoom } from './waiting-room.js';

const NO_QUERY = new URLSearchParams();

/** Hands out the site's documents, holding a conditional request that asks for it. */
export function serveDocuments(site: Site, room: WaitingRoom): Middleware {
  return async (ctx) => {
    const name = documentName(ctx.path);
    const query = ctx.querystring ? new URLSearchParams(ctx.querystring) : NO_QUERY;
    let document = await site.find(name, query);
    if (!document) return;

    const { headers } = ctx.req;
    const wait = Math.min(preferredWait(headers), MAX_WAIT_SECONDS);
    if (wait > 0 && document.stamp && room.hasRoom && isCurrent(document, headers)) {
      const etag = document.etag;
      await room.hold(ctx.res, wait, async () => (await site.find(name, query))?.etag !== etag);
      ctx.set('Preference-Applied', `wait=${wait}`);
      document = await site.find(name, query);
      if (!document) return;
    }
    await send(ctx, document);
  };
}

function documentName(path: string): string {
  if (path === '/') return 'index.html';
  // Decoding would cost every request, and few paths need it.
  if (!path.includes('%')) return path.slice(1);
  try {
    return decodeURIComponent(path.slice(1));
  } catch {
    return path;
  }
}

async function send(ctx: Context, document: Document): Promise<void> {
  const { type, policy } = document.presentation;
  // A client that names no encodings is old, and gets none.
  const wantsGzip =
    document.isWorthPacking &&
    'accept-encoding' in ctx.req.headers &&
    ctx.acceptsEncodings('gzip', 'identity') === 'gzip';
  const { chunks, length, etag, lastModified } = wantsGzip ? await document.packed() : document;
  const headers: OutgoingHttpHeaders = { ETag: etag, 'Cache-Control': 'no-cache', Vary: 'Accept-Encoding' };
  if (lastModified) {
    headers['Last-Modified'] = lastModified;
    headers['X-Hinad-Wait'] = MAX_WAIT_SECONDS;
  }

  // The bytes and their headers are final, so Koa's own response handling has nothing to add.
  ctx.respond = false;
  if (isCurrent(document, ctx.req.headers)) {
    ctx.res.writeHead(304, headers).end();
    return;
  }
  headers['Content-Type'] = type;
  headers['Content-Length'] = length;
  headers['X-Content-Type-Options'] = 'nosniff';
  if (policy) headers['Content-Security-Policy'] = policy;
  if (wantsGzip) headers['Content-Encoding'] = 'gzip';
  ctx.res.writeHead(200, headers);
  // All clients share the same chunks, so a slow one holds no copy.
  for (const chunk of chunks.slice(0, -1)) ctx.res.write(chunk);
  ctx.res.end(chunks.at(-1));
}
