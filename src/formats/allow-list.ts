import { lazyPackage } from './lazy.js';

const ipaddr = lazyPackage<typeof import('ipaddr.js')>('ipaddr.js');

/** One item of `network.allowPrivate`: a folder, a range of addresses, or a host name, with or without a port. */
export type Allowance = { folder: string } | { range: string; port?: string } | { host: string; port?: string };
export type AllowList = readonly Allowance[];

export function parseAllowance(text: string): Allowance | undefined {
  if (/^file:/i.test(text)) return URL.canParse(text) ? { folder: new URL(text).href.replace(/\/?$/, '/') } : undefined;
  if (ipaddr().isValidCIDR(text)) return { range: text };

  const address = text.includes('://') ? text : `any://${ipaddr().IPv6.isValid(text) ? `[${text}]` : text}`;
  if (!URL.canParse(address)) return undefined;
  const url = new URL(address);
  const host = bareHost(url).toLowerCase();
  if (host === '' || host.includes('*') || url.pathname.length > 1) return undefined;
  const port = portOf(url);
  return ipaddr().isValid(host) ? { range: `${host}/${host.includes(':') ? 128 : 32}`, port } : { host, port };
}

/** The host without the brackets of an IPv6 address. */
export const bareHost = (url: URL): string => url.hostname.replace(/^\[|\]$/g, '');

export const portOf = (url: URL): string | undefined => url.port || { 'http:': '80', 'https:': '443' }[url.protocol];
