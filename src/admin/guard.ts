// Which requests may reach the admin pages at all.
import type { Context } from 'koa';
import { digestOf } from '../base/digest.js';
import { shellWord } from '../base/text.js';
import { bareHost } from '../base/url.js';
import type { Settings } from '../model/settings.js';
import { Refusal } from './screen.js';

const LOOPBACK = /^(localhost|127(\.\d+){3}|::1)$/;

/** Refuses unknown host names, to stop DNS rebinding. The port is not checked, since a tunnel has its own. */
export function checkHost(ctx: Context, { admin, node }: Settings): void {
  const url = /^[\w.:[\]-]+$/.test(ctx.get('Host')) ? URL.parse(`http://${ctx.get('Host')}`) : null;
  const ours = [
    admin?.host.toLowerCase(),
    ctx.socket.localAddress?.replace(/^::ffff:/, ''),
    new URL(node.url).hostname,
  ];
  if (!url || !(LOOPBACK.test(bareHost(url)) || ours.includes(bareHost(url)))) throw new Refusal(421, 'host');
}

/** The address of the admin pages as the browser sees it. Another site cannot forge the proxy's headers. */
export function baseOf(ctx: Context): URL {
  const path = `${ctx.get('X-Forwarded-Prefix').replace(/\/$/, '')}/`;
  const base = URL.parse(path, `${ctx.secure ? 'https' : 'http'}://${ctx.host}`);
  if (!base) throw new Refusal(421, 'host');
  return base;
}

/** The command that prints a login link for this browser, which may have come through a proxy or a tunnel. */
export function loginCommand(ctx: Context, { admin }: Settings): string {
  const base = baseOf(ctx);
  const isDirect =
    base.href === `http://${base.hostname}:${ctx.socket.localPort}/` &&
    ['127.0.0.1', admin?.host].includes(bareHost(base));
  return isDirect ? 'hinad admin' : `hinad admin --base ${shellWord(base.href)}`;
}

/** The CSRF token of a session's forms. */
export const formTokenOf = (session: string): string => digestOf(`form ${session}`);

/** Refuses a form from another origin. `SameSite` is not enough, since it treats all ports of a host as one site. */
export function checkSameOrigin(ctx: Context, token: string | undefined, session: string): void {
  const [site, origin] = [ctx.get('Sec-Fetch-Site'), ctx.get('Origin')];
  const isOurs = site ? site === 'same-origin' : !origin || URL.parse(origin)?.host === baseOf(ctx).host;
  if (!isOurs || digestOf(token ?? '') !== digestOf(formTokenOf(session))) throw new Refusal(403, 'crossSite');
}
