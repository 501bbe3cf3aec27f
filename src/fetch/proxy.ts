import type { Agent } from 'node:http';
import { checkServerIdentity, type PeerCertificate, type SecureContext } from 'node:tls';
import { HttpProxyAgent } from 'http-proxy-agent';
import { HttpsProxyAgent } from 'https-proxy-agent';
import { bareHost, withoutCredentials } from '../base/url.js';
import { msg } from '../i18n/message.js';
import { loginHeaderOf } from '../model/access.js';
import { toPublicError } from './faults.js';
import { FetchError } from './types.js';

interface Options {
  signal: AbortSignal;
  /** It verifies the site's certificate, and the proxy's if it has one. */
  secureContext?: SecureContext;
  headers?: Record<string, string>;
}

/** The agent for one request to `target` through the proxy that `proxyFor` chose. */
export function proxyAgent(proxy: URL, target: URL, options: Options): Agent {
  // The libraries would fail on a bare % in a password.
  const { authorization } = loginHeaderOf(proxy);
  const headers = authorization ? { 'Proxy-Authorization': authorization } : undefined;
  const ProxyAgent = target.protocol === 'https:' ? TunnelAgent : ForwardingAgent;
  return new ProxyAgent(withoutCredentials(proxy), target, { ...options, headers });
}

class ForwardingAgent extends HttpProxyAgent<string> {
  constructor(
    proxy: URL,
    private readonly target: URL,
    options: Options,
  ) {
    super(proxy, options);
  }

  /** The library would rebuild the URL from the path and `Host`, and take a path that starts with `//` for a host. */
  override setRequestProps(...[request, options]: Parameters<HttpProxyAgent<string>['setRequestProps']>): void {
    request.path = this.target.origin + this.target.pathname + this.target.search;
    super.setRequestProps(request, options);
  }

  override connect(...parameters: Parameters<HttpProxyAgent<string>['connect']>) {
    return super.connect(...parameters).catch(blameProxy);
  }
}

class TunnelAgent extends HttpsProxyAgent<string> {
  readonly #tls;

  constructor(proxy: URL, target: URL, options: Options) {
    super(proxy, options);
    this.#tls = {
      secureContext: options.secureContext,
      // For an IP address, the library would have the certificate checked against the name of the proxy.
      checkServerIdentity: (_: string, certificate: PeerCertificate) =>
        checkServerIdentity(bareHost(target), certificate),
    };
  }

  override async connect(...[request, options]: Parameters<HttpsProxyAgent<string>['connect']>) {
    let status = 0;
    request.once('proxyConnect', ({ statusCode }) => {
      status = statusCode;
    });
    const socket = await super.connect(request, { ...options, ...this.#tls }).catch(blameProxy);
    // The library would pass the proxy's refusal on as the site's own response, though no certificate has verified it.
    if (status !== 200) throw new FetchError(msg('proxy-answered', { status }));
    return socket;
  }
}

function blameProxy(error: unknown): never {
  throw new FetchError(msg('proxy-failed', { reason: toPublicError(error).text }));
}
