import { type AgentOptions, Agent as HttpAgent } from 'node:http';
import { Agent as HttpsAgent } from 'node:https';
import type { LookupFunction } from 'node:net';
import { SECOND } from '../base/units.js';
import type { Access } from '../model/access.js';
import { proxyFor } from '../model/proxy.js';
import type { NetworkSettings } from '../model/settings.js';
import { secureContextFor } from './certificates.js';
import { checkBeforeProxy, guardedLookup } from './guard.js';

/** How one request reaches its server. */
export interface Route {
  agent: HttpAgent;
  lookup?: LookupFunction;
  isProxied?: boolean;
}

const agents = (options: AgentOptions) => ({ http: new HttpAgent(options), https: new HttpsAgent(options) });
const [POOLED, FRESH] = [agents({ keepAlive: true, timeout: SECOND }), agents({ keepAlive: false })];

/** The route is chosen for each hop, since a redirect may leave the operator's origin or the hosts in `no_proxy`. */
export async function routeTo(
  url: URL,
  isHome: boolean,
  access: Access,
  network: NetworkSettings,
  signal: AbortSignal,
): Promise<Route> {
  const scheme = url.protocol === 'https:' ? 'https' : 'http';
  const proxy = proxyFor(url, access.proxy ?? network.proxy);
  const secureContext = access.ca === undefined ? undefined : await secureContextFor(access.ca);
  if (proxy) {
    if (!isHome) await checkBeforeProxy(url, network.allowPrivate);
    const { proxyAgent } = await import('./proxy.js');
    return { agent: proxyAgent(proxy, url, { signal, secureContext }), isProxied: true };
  }

  const lookup = isHome ? undefined : guardedLookup(url, network.allowPrivate);
  // Neither a reused connection nor a resumed TLS session is verified again, so this agent must not be shared.
  if (secureContext && scheme === 'https') return { agent: new HttpsAgent({ secureContext }), lookup };
  // A reused connection skips the address guard, so only requests that need no guard use keep-alive.
  return { agent: (isHome ? POOLED : FRESH)[scheme], lookup };
}
