// The routes by which others say that a source has news. Nothing that they send is believed.
import type { IncomingMessage } from 'node:http';
import type { Context } from 'koa';
import { formatSize, KIB, MIB } from '../base/units.js';

const MAX_PING = 16 * KIB;
/** A hub sends the new entries along. They are thrown away unread, but a hub that is cut off would send them again. */
const MAX_DELIVERY = 4 * MIB;
const CALLBACK = /^\/websub\/([\w-]{32})$/;

export interface PushDesk {
  /** The `push` setting, as it now is. */
  isOn(): boolean;
  ping(addresses: string[]): void;
  /** Whether we agree to what a hub asks of the lease with this token. */
  confirm(token: string, query: URLSearchParams): boolean;
  /** Takes a hub's word that there is news. False if we hold no such lease. */
  takeDelivery(token: string): boolean;
}

/** The handler for a request that is a ping or a hub's. A hub is heard with `push` off too, so that a lease can end. */
export function pushHandler({ path, method }: Context, desk: PushDesk): ((ctx: Context) => Promise<void>) | undefined {
  if (method !== 'GET' && method !== 'POST') return undefined;
  if (path === '/ping' || path === '/ping/') return desk.isOn() ? (ctx) => takePing(ctx, desk) : undefined;
  const token = CALLBACK.exec(path)?.[1];
  return token === undefined ? undefined : (ctx) => answerHub(ctx, token, desk);
}

async function takePing(ctx: Context, desk: PushDesk): Promise<void> {
  const chunks: Buffer[] = [];
  if (!(await readBody(ctx.req, MAX_PING, (chunk) => chunks.push(chunk)))) return refuseBody(ctx, MAX_PING);
  const body = Buffer.concat(chunks);
  // Only after the answer, so that not even its timing depends on what we follow.
  const ping = (addresses: string[]) => ctx.res.once('close', () => desk.ping(addresses));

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

async function answerHub(ctx: Context, token: string, desk: PushDesk): Promise<void> {
  if (ctx.method === 'GET') {
    const query = new URLSearchParams(ctx.querystring);
    return desk.confirm(token, query) ? reply(ctx, 200, query.get('hub.challenge') ?? '') : reply(ctx, 404, '');
  }
  // 410 lets the hub end a subscription that we have forgotten.
  const status = desk.takeDelivery(token) ? 202 : 410;
  if (await readBody(ctx.req, MAX_DELIVERY, () => {})) reply(ctx, status, '');
  else refuseBody(ctx, MAX_DELIVERY);
}

/** Resolves to false as soon as the body passes the limit, or if the client leaves. */
function readBody(request: IncomingMessage, limit: number, take: (chunk: Buffer) => void): Promise<boolean> {
  if (Number(request.headers['content-length']) > limit) return Promise.resolve(false);
  let size = 0;
  return new Promise((resolve) => {
    request.on('end', () => resolve(true)).on('close', () => resolve(false));
    request.on('data', (chunk: Buffer) => {
      size += chunk.length;
      if (size > limit) resolve(false);
      else take(chunk);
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
