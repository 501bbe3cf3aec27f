import { randomUUID } from 'node:crypto';
import Koa, { type Context } from 'koa';
import { describeError, HinadError, UsageError } from '../base/errors.js';
import { SECOND } from '../base/units.js';
import type { Text } from '../i18n/message.js';
import { NotInForce } from '../manage/handle.js';
import { mistakesOf, withItem } from '../manage/mistakes.js';
import { serveApi } from './api/routes.js';
import { DuplicateForms } from './duplicate-forms.js';
import { fieldsOf, readForm } from './form.js';
import { baseOf, checkHost, checkSameOrigin, formTokenOf, loginCommand } from './guard.js';
import { type Logins, SESSION_LIFE } from './logins.js';
import { HEADERS, render, SCRIPTED_POLICY, wordsOf } from './render.js';
import { type Flash, Refusal, type Reply, type Request, type RunningNode, type Screen } from './screen.js';
import { SCREENS } from './screens/index.js';

/** Handles a posted form, or shows it again with its mistakes. */
async function submit(screen: Screen, request: Request): Promise<Reply> {
  try {
    return await (screen.post as NonNullable<Screen['post']>)(request);
  } catch (error) {
    if (error instanceof NotInForce) return { to: './', flash: { text: error.text, isFailure: true } };
    if (!screen.refused) throw error;
    const main = screen.mainField && screen.mainField in request.form ? screen.mainField : undefined;
    const all = mistakesOf(error, main);
    const mistakes: Record<string, Text[]> = {};
    for (const mistake of all) {
      const { field } = mistake;
      const place = (field && (screen.fields?.includes(field) ? field : main)) ?? 'form';
      mistakes[place] = [...(mistakes[place] ?? []), withItem(mistake)];
    }
    const { template, variables, status = 422 } = await screen.refused(request, all);
    return { template, status, variables: { ...variables, mistakes } };
  }
}

export function createAdminApp(running: RunningNode, logins: Logins): Koa {
  /** The flash message for the next page of each session. */
  const flashes = new Map<string, Flash>();
  const duplicateForms = new DuplicateForms();

  async function route(ctx: Context, session: string | undefined): Promise<Reply> {
    const { node } = running;
    const { settings } = node.setup;
    checkHost(ctx, settings);
    const query = fieldsOf(ctx.querystring);
    if (ctx.path === '/login' && ctx.method === 'GET') return logIn(ctx, query.token ?? '', session);
    if (!session) throw new Refusal(403, 'login', loginCommand(ctx, settings));

    const screen = ctx.path === '/logout' ? logOutScreen(ctx) : SCREENS.get(ctx.path);
    const request = { running, node, t: wordsOf(settings), query, form: {}, files: [], base: baseOf(ctx).href };
    if (screen?.get && ['GET', 'HEAD'].includes(ctx.method)) return screen.get(request);
    if (!screen?.post || ctx.method !== 'POST') throw new Refusal(404, 'notFound');

    const { fields, files, digest } = await readForm(ctx);
    const { token, stamp, ...form } = fields;
    checkSameOrigin(ctx, token, session);
    if (Object.keys(form).some((name) => !screen.fields?.includes(name))) throw new Refusal(400, 'form');
    return duplicateForms.once(`${ctx.url} ${digest}`, Boolean(stamp), () =>
      submit(screen, { ...request, form, files }),
    );
  }

  async function logIn(ctx: Context, token: string, currentSession: string | undefined): Promise<Reply> {
    const session = await logins.logIn(token);
    if (session) {
      setCookie(ctx, session, SESSION_LIFE);
      running.log.info('a browser logged in to the admin pages');
    } else if (!currentSession) throw new Refusal(403, 'link', loginCommand(ctx, running.node.setup.settings));
    return { to: './' };
  }

  const logOutScreen = (ctx: Context): Screen => ({
    async post() {
      await logins.logOut(logins.sessionsIn(ctx.get('Cookie')));
      setCookie(ctx, '', 0);
      return { to: './' };
    },
  });

  /** `Lax` lets the bookmarklet arrive logged in. `Path` is left out, so that it follows a proxy's prefix. */
  function setCookie(ctx: Context, value: string, life: number): void {
    const secure = ctx.secure ? '; Secure' : '';
    ctx.set('Set-Cookie', `${logins.cookieName}=${value}; Max-Age=${life / SECOND}; HttpOnly; SameSite=Lax${secure}`);
  }

  function errorReply(error: unknown): Reply {
    if (error instanceof Refusal)
      return { template: 'refusal', status: error.status, variables: { reason: error.reason, command: error.command } };
    // This is the operator's mistake, as in the settings or a trust list, so it is not logged.
    if (error instanceof UsageError)
      return { template: 'refusal', status: 409, variables: { reason: 'mistake', remark: error.text } };
    // The request's address is left out, since it may hold a login token.
    running.log.error({ err: error }, `an admin page failed: ${describeError(error)}`);
    const remark = error instanceof HinadError ? error.text : undefined;
    return { template: 'refusal', status: 500, variables: { reason: 'fault', remark } };
  }

  const app = new Koa({ proxy: true });
  app.on('error', (error) => error.headerSent || errorReply(error));
  return app.use(serveApi(running)).use(async (ctx) => {
    const [session] = logins.sessionsIn(ctx.get('Cookie'));
    const reply = await route(ctx, session).catch(errorReply);
    ctx.set(HEADERS);
    if ('to' in reply) {
      if (session && reply.flash) flashes.set(session, reply.flash);
      ctx.status = 303;
      ctx.set('Location', reply.to);
      return;
    }
    if ('json' in reply) {
      ctx.type = 'json';
      ctx.body = reply.json;
      return;
    }
    // A refusal may go to a stranger, so it shows nothing about the node.
    const showsNode = session && reply.template !== 'refusal';
    const login = showsNode
      ? { token: formTokenOf(session), stamp: randomUUID(), flash: flashes.get(session) }
      : undefined;
    if (showsNode) flashes.delete(session);
    ctx.status = reply.status ?? 200;
    if (reply.hasScript) ctx.set('Content-Security-Policy', SCRIPTED_POLICY);
    ctx.type = 'html';
    ctx.body = render(reply, running.node, login);
  });
}
