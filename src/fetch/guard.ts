import { type LookupAddress, lookup } from 'node:dns';
import { isIP, type LookupFunction } from 'node:net';
import ipaddr from 'ipaddr.js';
import { bareHost, portOf } from '../base/url.js';
import { msg } from '../i18n/message.js';
import { type AllowList, isInRange } from '../model/allow-list.js';
import { FetchError } from './types.js';

const NAT64 = ipaddr.parseCIDR('64:ff9b::/96');
const GLOBAL_IPV6 = ipaddr.parseCIDR('2000::/3');

/** `public`, or the name of the special range that an IP address is in. */
export function classifyAddress(text: string): string {
  const address = ipaddr.process(text);
  if (address instanceof ipaddr.IPv6) {
    if (address.match(NAT64)) return classifyAddress(address.toByteArray().slice(12).join('.'));
    if (address.range() === 'unicast' && !address.match(GLOBAL_IPV6)) return 'reserved';
  }
  return address.range() === 'unicast'
    ? 'public'
    : address.range().replace(/[A-Z]/g, (char) => `-${char.toLowerCase()}`);
}

/** Throws if an IP address is neither public nor allowed. It guards the URLs that the operator did not write. */
export function checkAddress(url: URL, ip: string, allowed: AllowList): void {
  const range = classifyAddress(ip);
  if (range === 'public') return;
  const isListed = allowed.some((item) => {
    if ('folder' in item || (item.port !== undefined && item.port !== portOf(url))) return false;
    return 'host' in item ? item.host === url.hostname : isInRange(ip, item.range);
  });
  if (!isListed) throw new FetchError(msg('not-public', { host: url.host, range }));
}

/** A DNS lookup that checks the addresses that the socket will use, so that DNS rebinding cannot get past the guard. */
export function guardedLookup(url: URL, allowed: AllowList): LookupFunction {
  // Node connects to a literal address without a lookup.
  if (isIP(bareHost(url))) checkAddress(url, bareHost(url), allowed);
  return (hostname, options, callback) => {
    lookup(hostname, { ...options, all: true }, (error, addresses: LookupAddress[] = []) => {
      try {
        if (error) throw error;
        for (const { address } of addresses) checkAddress(url, address, allowed);
      } catch (refusal) {
        return callback(refusal as Error, []);
      }
      if (options.all) callback(null, addresses);
      else callback(null, addresses[0]?.address ?? '', addresses[0]?.family);
    });
  };
}

/** A proxy does its own lookup, so we can only look first. A name that we cannot resolve is allowed. */
export function checkBeforeProxy(url: URL, allowed: AllowList): Promise<void> {
  return new Promise((resolve, reject) => {
    guardedLookup(url, allowed)(bareHost(url), { all: true }, (error) => {
      if (error instanceof FetchError) reject(error);
      else resolve();
    });
  });
}

/** Whether a host is known to be private. Without its IP address, as behind a proxy, its name decides. */
export function isPrivateHost(url: URL, ip = bareHost(url)): boolean {
  if (isIP(ip)) return classifyAddress(ip) !== 'public';
  return /^[^.]*\.?$|\.(localhost|local|lan|home|internal|intranet|corp|home\.arpa)\.?$/.test(url.hostname);
}
