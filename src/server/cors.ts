import type { Context } from 'koa';

/** Sets the CORS headers for an allowed origin. Returns true if the request was a preflight, which is now answered. */
export function allowOrigins(ctx: Context, allowed: readonly string[]): boolean {
  const { origin, 'access-control-request-method': method } = ctx.req.headers;
  const named = allowed.includes('*') ? '*' : allowed.find((site) => site === origin);
  // A cache must not give one origin the response that was meant for another.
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
