import Koa from 'koa';
import type { Site } from '../site/site.js';
import { allowOrigins } from './cors.js';
import { serveDocuments } from './documents.js';
import { handlePush, type PushHandlers } from './push.js';
import type { WaitingRoom } from './waiting-room.js';

interface AppParts {
  site: Site;
  room: WaitingRoom;
  /** Returns the current `cors` setting. */
  cors?(): readonly string[];
  push?: PushHandlers;
  metrics(): Promise<{ type: string; text: string }>;
  onError(error: unknown): void;
}

export function createApp({ site, room, cors, push, metrics, onError }: AppParts): Koa {
  const app = new Koa();
  app.on('error', (error) => {
    // A client that hangs up or sends a malformed request is not our fault, and must not be able to fill the log.
    if (!error.headerSent) onError(error);
  });

  const serveDocument = serveDocuments(site, room);
  // There is only one handler and it is not async, since every extra promise slows each request for a document.
  return app.use((ctx) => {
    room.noteArrival(ctx.req);
    const [{ method, path }, allowed = []] = [ctx, cors?.()];
    // Metrics are for the operator, so the pages of other sites may not read them.
    if (allowed.length > 0 && path !== '/metrics' && allowOrigins(ctx, allowed)) return;
    const pushResponse = push && handlePush(ctx, push);
    if (pushResponse) return pushResponse;
    if (method !== 'GET' && method !== 'HEAD') {
      ctx.status = 405;
      ctx.set('Allow', 'GET, HEAD');
    } else if (path === '/healthz') {
      ctx.body = 'ok\n';
    } else if (path === '/metrics') {
      return metrics().then(({ type, text }) => {
        ctx.set('Content-Type', type);
        ctx.body = text;
      });
    } else if (site.isReady) {
      return serveDocument(ctx);
    } else {
      ctx.status = 503;
      ctx.set('Retry-After', '1');
      if (path.startsWith('/api/')) ctx.body = { error: 'the node is starting, and has nothing to show yet' };
    }
  });
}
