import type { OutgoingHttpHeaders } from 'node:http';
import type { Context } from 'koa';
import { DELTA_ENCODING, DIGEST_HEADER } from '../formats/antenna/delta.js';
import { Document, type DocumentHead, type Presentation, sizeOf } from '../site/document.js';
import type { Delta, Site } from '../site/site.js';
import { acceptedManipulations, isCurrent, preferredWait } from './conditions.js';
import { Downloads } from './downloads.js';
import { MAX_WAIT_SECONDS, type WaitingRoom } from './waiting-room.js';

/** The response that a request would get now. For a 304, `head` may have no body. */
interface Reply {
  head: DocumentHead;
  /** The document's own type and policy. Those of `head` differ when the response is gzip-encoded. */
  presentation: Presentation;
  isEncoded: boolean;
  delta?: Delta;
}

/** Serves the site's documents. A conditional request with `Prefer: wait` is held until its document changes. */
export function serveDocuments(site: Site, room: WaitingRoom) {
  const downloads = new Downloads();
  return async (ctx: Context): Promise<void> => {
    const name = documentName(ctx.path);
    const query = ctx.querystring ? new URLSearchParams(ctx.querystring) : undefined;
    let reply = await replyFor(ctx, site, name, query);

    const { headers } = ctx.req;
    const wait = Math.min(preferredWait(headers), MAX_WAIT_SECONDS);
    let offeredWait = MAX_WAIT_SECONDS;
    if (wait > 0 && reply?.head.version && isCurrent(reply.head, headers)) {
      const { etag } = reply.head;
      const hasChanged = async () => (await replyFor(ctx, site, name, query))?.head.etag !== etag;
      if (await room.hold(ctx.req, wait, hasChanged)) ctx.set('Preference-Applied', `wait=${wait}`);
      // An offer of 0 tells a peer to try again soon. With no offer, it would think that we never hold requests.
      else offeredWait = 0;
      reply = await replyFor(ctx, site, name, query);
    }
    if (!reply) return redirectOrNotFound(ctx, site, name);
    const chunks = writeHead(ctx, reply, offeredWait);
    if (chunks) downloads.send(ctx.res, `${name} ${reply.isEncoded} ${ctx.res.statusCode}`, chunks);
    else ctx.res.end();
  };
}

/** Picks the cheapest reply: only a head if the client is up to date, or else a delta, or else the whole document. */
async function replyFor(ctx: Context, site: Site, name: string, query?: URLSearchParams): Promise<Reply | undefined> {
  const { headers } = ctx.req;
  const known = (await site.headOf(name)) ?? (await site.find(name, query, { mayLag: true }));
  if (!known) return undefined;
  const { presentation } = known;
  // A client that sends no `Accept-Encoding` is probably too old to decode gzip.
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

/** Redirects a folder's address that lacks its final slash. Any other unknown address gets a 404. */
async function redirectOrNotFound(ctx: Context, site: Site, name: string): Promise<void> {
  if (site.has(`${name}/index.html`)) {
    ctx.status = 302;
    // The address is relative, since a proxy may have put the node under a path.
    return ctx.set('Location', `./${ctx.path.slice(ctx.path.lastIndexOf('/') + 1)}/${ctx.search}`);
  }
  ctx.status = 404;
  // Only a person needs the error page, and only a browser names `text/html` in `Accept`.
  const isForProgram = /(^|\/)api\/|\.(?!html?$)\w+$/.test(name) && !ctx.get('Accept').includes('text/html');
  const page = isForProgram ? undefined : await site.notFound(ctx.path);
  if (!page) return;
  ctx.set({ 'Content-Type': page.presentation.type, 'Content-Security-Policy': page.presentation.policy ?? '' });
  ctx.body = page.body;
}

function documentName(path: string): string {
  if (path.endsWith('/')) return documentName(`${path}index.html`);
  // Few paths have escapes, and decoding them all would slow every request.
  if (!path.includes('%')) return path.slice(1);
  try {
    return decodeURIComponent(path.slice(1));
  } catch {
    return path;
  }
}

/** Writes the status and the headers. Returns the body that is to follow, if any. */
function writeHead(ctx: Context, { head, presentation, isEncoded, delta }: Reply, offeredWait: number) {
  const { etag, lastModified, version } = head;
  const vary = ctx.res.getHeader('vary')?.toString() ?? 'Accept-Encoding';
  const headers: OutgoingHttpHeaders = { ETag: etag, 'Cache-Control': 'no-cache', Vary: vary };
  if (lastModified) {
    headers['Last-Modified'] = lastModified;
    headers['X-Hinad-Wait'] = offeredWait;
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
    // A cache that does not understand deltas must not store this as the whole file.
    headers['Cache-Control'] = 'no-store, im';
  } else if (version?.blocks) headers[DIGEST_HEADER] = `${version.blocks.digest}; charset=${version.blocks.charset}`;
  ctx.res.writeHead(delta ? 226 : 200, headers);
  return chunks;
}
