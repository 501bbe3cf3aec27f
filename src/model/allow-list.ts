import { lazyPackage } from '../base/lazy.js';
import { bareHost, portOf } from '../base/url.js';

const ipaddr = lazyPackage<typeof import('ipaddr.js')>('ipaddr.js');

/** One item of `network.allowPrivate`: a folder, a range of addresses, or a host name, with or without a port. */
export type Allowance = { folder: string } | { range: string; port?: string } | { host: string; port?: string };
export type AllowList = readonly Allowance[];

export function parseAllowance(text: string): Allowance | undefined {
  if (/^file:/i.test(text)) return URL.parse(text) ? { folder: new URL(text).href.replace(/\/?$/, '/') } : undefined;
  if (ipaddr().isValidCIDR(text)) return { range: text };

  const address = text.includes('://') ? text : `any://${ipaddr().IPv6.isValid(text) ? `[${text}]` : text}`;
  const url = URL.parse(address);
  if (!url) return undefined;
  const host = bareHost(url).toLowerCase();
  if (host === '' || host.includes('*') || url.pathname.length > 1) return undefined;
  const port = portOf(url);
  return ipaddr().isValid(host) ? { range: `${host}/${host.includes(':') ? 128 : 32}`, port } : { host, port };
}

/** Whether a host is an IP address within a range such as 10.0.0.0/8. */
export function isInRange(host: string, range: string): boolean {
  if (!ipaddr().isValid(host)) return false;
  const [address, [network, bits]] = [ipaddr().process(host), ipaddr().parseCIDR(range)];
  return network.kind() === address.kind() && address.match(network, bits);
}
