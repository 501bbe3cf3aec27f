// The JSON API. Like the forms, it only reads a request, calls manage/, and shows the answer.
import { bodyParser } from '@koa/bodyparser';
import { Router } from '@koa/router';
import type { Context, Middleware } from 'koa';
import { describeError, HinadError, UsageError } from '../../base/errors.js';
import { FileMistake } from '../../config/yaml/file.js';
import { type Message, msg, word } from '../../i18n/message.js';
import { addSource } from '../../manage/add.js';
import { changeSource, removeSources } from '../../manage/edit.js';
import { NotInForce } from '../../manage/handle.js';
import { inField, mistakesOf, withItem } from '../../manage/mistakes.js';
import { changeRecord, changesOf, countedTextOf } from '../../manage/page-history.js';
import { addressOf, allRecords, recordOf } from '../../manage/records.js';
import { isToken } from '../../manage/tokens.js';
import { publicIdOf } from '../../model/source-id.js';
import { KINDS, type Values } from '../../model/source-keys.js';
import { Refusal, type RunningNode } from '../screen.js';
import { checkSource, editableSource, sourceWithId } from '../sources.js';
import { openApiDocument } from './openapi.js';

// Every body is parsed as JSON, since `curl -d` labels it as a form.
const parseBody = bodyParser({
  enableTypes: ['json'],
  detectJSON: () => true,
  jsonLimit: '1mb',
  onError() {
    throw new UsageError(msg('bad-body'));
  },
});

async function bodyOf(ctx: Context): Promise<Values> {
  await parseBody(ctx, async () => {});
  if (Array.isArray(ctx.request.body)) throw new UsageError(msg('bad-body'));
  return ctx.request.body as Values;
}

function routesOf(running: RunningNode) {
  const { node } = running;
  const recordWithId = (id: string | undefined) => {
    const state = sourceWithId(node, id);
    const record = recordOf(node, state);
    return state.source.kind === 'page' ? { ...record, text: countedTextOf(node.store, state.source) } : record;
  };

  return new Router({ prefix: '/api' })
    .get('/openapi.json', (ctx) => {
      ctx.body = openApiDocument();
    })
    .get('/sources', (ctx) => {
      ctx.body = { sources: allRecords(node) };
    })
    .post('/sources', async (ctx) => {
      const { url, kind, ...given } = await bodyOf(ctx);
      const as = KINDS.find((other) => other === kind);
      const mistakes = as || kind == null ? [] : [inField('kind', msg('not-a-choice', { choices: KINDS }))];
      const keys = Object.fromEntries(Object.entries(given).filter(([, value]) => value !== null));
      const address = typeof url === 'string' ? url : '';
      const { source, isNew } = await addSource(running.handle(), address, { as, keys, mistakes });
      ctx.status = isNew ? 201 : 200;
      ctx.set('Location', `sources/${publicIdOf(source.id)}`);
      ctx.body = recordWithId(publicIdOf(source.id));
    })
    .get('/sources/:id', (ctx) => {
      ctx.body = recordWithId(ctx.params.id);
    })
    .patch('/sources/:id', async (ctx) => {
      const { source } = editableSource(node, ctx.params.id);
      const { url, dropCredentials = false, ...given } = await bodyOf(ctx);
      const keys = Object.fromEntries(Object.entries(given).map(([name, value]) => [name, value ?? undefined]));
      const mistakes =
        typeof dropCredentials === 'boolean'
          ? []
          : [inField('dropCredentials', msg('wrong-type', { types: msg('type-boolean') }))];
      // A client may send the address back unchanged, which is not a move.
      const isMove = url !== undefined && url !== addressOf(source);
      const credentials = dropCredentials ? ('drop' as const) : undefined;
      const move = isMove ? { to: typeof url === 'string' ? url : '', credentials } : undefined;
      const { after } = await changeSource(running.handle(), source, { keys, move, mistakes });
      ctx.body = recordWithId(publicIdOf(after.id));
    })
    .delete('/sources/:id', async (ctx) => {
      await removeSources(running.handle(), [editableSource(node, ctx.params.id).source.id]);
      ctx.status = 204;
    })
    .post('/sources/:id/check', async (ctx) => {
      [ctx.body] = await checkSource(running, ctx.params.id);
    })
    .post('/sources/:id/accept', async (ctx) => {
      [ctx.body] = await checkSource(running, ctx.params.id, true);
    })
    .get('/sources/:id/changes', (ctx) => {
      const { source } = sourceWithId(node, ctx.params.id);
      ctx.body = { changes: source.kind === 'page' ? changesOf(node.store, source).map(changeRecord) : [] };
    });
}

/** The API needs no CSRF check, since a browser never sends a bearer token by itself, as it does a cookie. */
export function serveApi(running: RunningNode): Middleware {
  const routes = routesOf(running).routes();

  function errorsOf(error: unknown): [status: number, errors: readonly Message[]] {
    if (error instanceof NotInForce || error instanceof FileMistake) return [409, mistakesOf(error)];
    if (error instanceof UsageError) return [422, mistakesOf(error)];
    running.log.error({ err: error }, `a request to the API failed: ${describeError(error)}`);
    return [500, error instanceof HinadError ? mistakesOf(error) : [msg('node-fault')]];
  }

  return async (ctx, next) => {
    if (!ctx.path.startsWith('/api/')) return next();
    const { settings } = running.node.setup;
    const sendErrors = (status: number, errors: readonly Message[]) => {
      ctx.status = status;
      const { language } = settings.node;
      ctx.body = {
        errors: errors.map((error) => ({
          code: error.code,
          field: error.field ?? null,
          message: word(withItem(error), language),
        })),
      };
    };
    ctx.set({ 'Cache-Control': 'no-store', 'X-Content-Type-Options': 'nosniff' });
    try {
      if (!(await isToken(settings.data, /^Bearer +(\S+)$/i.exec(ctx.get('Authorization'))?.[1] ?? ''))) {
        ctx.set('WWW-Authenticate', 'Bearer');
        return sendErrors(401, [msg('no-token')]);
      }
      await routes(ctx as Parameters<typeof routes>[0], async () => sendErrors(404, [msg('no-route')]));
    } catch (error) {
      if (error instanceof Refusal)
        sendErrors(error.status, [msg(error.reason === 'inList' ? 'in-list' : 'no-source')]);
      else sendErrors(...errorsOf(error));
    }
  };
}
