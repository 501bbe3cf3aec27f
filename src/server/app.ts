import Koa from 'koa';
import type { Site } from '../site/site.js';
import { allowOrigins } from './cors.js';
import { serveDocuments } from './documents.js';
import { Downloads } from './downloads.js';
import { type PushDesk, pushHandler } from './push.js';
import type { WaitingRoom } from './waiting-room.js';

export interface AppParts {
  site: Site;
  room: WaitingRoom;
  downloads?: Downloads;
  /** The `cors` setting, as it now is. */
  cors?(): readonly string[];
  push?: PushDesk;
  metrics(): Promise<{ type: string; text: string }>;
  onError(error: unknown): void;
}

export function createApp({ site, room, downloads = new Downloads(), cors, push, metrics, onError }: AppParts): Koa {
  const app = new Koa();
  app.on('error', (error) => {
    // A client that hangs up or talks nonsense is not our fault, and must not be able to fill the log.
    if (!error.headerSent) onError(error);
  });

  const serveDocument = serveDocuments(site, room, downloads);
  // One handler that is not async, since each further promise slows every request for a document.
  return app.use((ctx) => {
    room.noteArrival(ctx.req);
    const [{ method, path }, allowed = []] = [ctx, cors?.()];
    // The figures are for the operator, and are no document.
    if (allowed.length > 0 && path !== '/metrics' && allowOrigins(ctx, allowed)) return;
    const takePush = push && pushHandler(ctx, push);
    if (takePush) return takePush(ctx);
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
