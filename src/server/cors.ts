import type { Context } from 'koa';

/** Lets the pages of the allowed sites read an answer. Returns whether the request was only a browser's question. */
export function allowOrigins(ctx: Context, allowed: readonly string[]): boolean {
  const { origin, 'access-control-request-method': method } = ctx.req.headers;
  const named = allowed.includes('*') ? '*' : allowed.find((site) => site === origin);
  // A cache must not give one site the answer that was meant for another, or for none.
  if (named !== '*') ctx.set('Vary', 'Accept-Encoding, Origin');
  if (!named) return false;
  ctx.set({ 'Access-Control-Allow-Origin': named, 'Access-Control-Expose-Headers': 'ETag' });
  if (ctx.method !== 'OPTIONS' || !method) return false;
  ctx.set({
    'Access-Control-Allow-Headers': 'If-None-Match, If-Modified-Since, Prefer',
    'Access-Control-Max-Age': '3600',
  });
  ctx.status = 204;
  return true;
}
