// The routes for pings and WebSub hubs. A request can only bring a check forward, so its content is never trusted.
import type { IncomingMessage } from 'node:http';
import type { Context } from 'koa';
import { formatSize, KIB, MIB } from '../base/units.js';

const MAX_PING = 16 * KIB;
/** A hub sends the new entries too. We discard them, but the limit is high, since a hub that is cut off retries. */
const MAX_DELIVERY = 4 * MIB;
const CALLBACK = /^\/websub\/([\w-]{32})$/;

export interface PushHandlers {
  /** Returns the current `push` setting. */
  isOn(): boolean;
  onPing(addresses: string[]): void;
  /** Returns whether we agree to what a hub asks about the lease with this token. */
  confirm(token: string, query: URLSearchParams): boolean;
  /** A hub says that a feed has news. Returns false if we have no lease with this token. */
  onDelivery(token: string): boolean;
}

/** Answers a ping or a hub, or returns undefined. Hubs are answered with `push` off too, so that leases can end. */
export function handlePush(ctx: Context, handlers: PushHandlers): Promise<void> | undefined {
  const { path, method } = ctx;
  if (method !== 'GET' && method !== 'POST') return undefined;
  if (path === '/ping' || path === '/ping/') return handlers.isOn() ? answerPing(ctx, handlers) : undefined;
  const token = CALLBACK.exec(path)?.[1];
  return token === undefined ? undefined : answerHub(ctx, token, handlers);
}

async function answerPing(ctx: Context, handlers: PushHandlers): Promise<void> {
  const chunks: Buffer[] = [];
  if (!(await readBody(ctx.req, MAX_PING, (chunk) => chunks.push(chunk)))) return refuseBody(ctx, MAX_PING);
  const body = Buffer.concat(chunks);
  // Pings are handled after the response, so that not even its timing reveals what we follow.
  const ping = (addresses: string[]) => ctx.res.once('close', () => handlers.onPing(addresses));

  if (/^[^=]*</.test(body.toString('latin1'))) {
    const { addresses, answer } = (await import('../formats/weblog-ping.js')).readWeblogPing(body);
    ping(addresses);
    return reply(ctx, 200, answer, 'text/xml');
  }
  const fields = new URLSearchParams(`${ctx.querystring}&${body}`);
  const addresses = ['url', 'changesURL'].flatMap((name) => fields.get(name)?.trim() || []);
  if (addresses.length === 0) return reply(ctx, 400, 'Name the page or feed that has changed: ping?url=ADDRESS\n');
  ping(addresses);
  reply(ctx, 200, 'Thanks for the ping.\n');
}

async function answerHub(ctx: Context, token: string, handlers: PushHandlers): Promise<void> {
  if (ctx.method === 'GET') {
    const query = new URLSearchParams(ctx.querystring);
    return handlers.confirm(token, query) ? reply(ctx, 200, query.get('hub.challenge') ?? '') : reply(ctx, 404, '');
  }
  // 410 lets the hub end a subscription that we have forgotten.
  const status = handlers.onDelivery(token) ? 202 : 410;
  if (await readBody(ctx.req, MAX_DELIVERY, () => {})) reply(ctx, status, '');
  else refuseBody(ctx, MAX_DELIVERY);
}

/** Resolves to false if the client leaves or the body passes the limit. The socket stays open, for the 413. */
function readBody(request: IncomingMessage, limit: number, onChunk: (chunk: Buffer) => void): Promise<boolean> {
  if (Number(request.headers['content-length']) > limit) return Promise.resolve(false);
  let size = 0;
  return new Promise((resolve) => {
    request.on('end', () => resolve(true)).on('close', () => resolve(false));
    request.on('data', (chunk: Buffer) => {
      size += chunk.length;
      if (size > limit) resolve(false);
      else onChunk(chunk);
    });
  });
}

function refuseBody(ctx: Context, limit: number): void {
  ctx.set('Connection', 'close');
  reply(ctx, 413, `The body is larger than the limit of ${formatSize(limit)}.\n`);
}

function reply(ctx: Context, status: number, body: string, type = 'text/plain'): void {
  ctx.status = status;
  ctx.set({
    'Content-Type': `${type}; charset=utf-8`,
    'Cache-Control': 'no-store',
    'X-Content-Type-Options': 'nosniff',
  });
  ctx.body = body;
}
