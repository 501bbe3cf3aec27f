import { HinadError } from '../base/errors.js';
import { bareHost, isWebUrl, looksLikeUrl, portOf } from '../base/url.js';
import { msg } from '../i18n/message.js';
import { isInRange, parseAllowance } from './allow-list.js';

/** A proxy's URL, which may hold credentials; `env` for the environment's; or `false` for none. */
export type ProxySetting = string | false;

type Environment = Record<string, string | undefined>;

/** The proxy that a request for `url` goes through, if any. It may hold a password, so no message may show it. */
export function proxyFor(url: URL, setting: ProxySetting | undefined, env: Environment = process.env): URL | undefined {
  if (setting !== 'env') return setting ? new URL(setting) : undefined;
  const variable = (name: string) => (env[name] || env[name.toUpperCase()] || '').trim();
  const name = url.protocol === 'https:' ? 'https_proxy' : 'http_proxy';
  const written = variable(name);
  if (!written || isExempt(url, variable('no_proxy'))) return undefined;
  // As in curl, a proxy with no scheme speaks plain HTTP, whatever it is asked for.
  const proxy = looksLikeUrl(written) ? written : `http://${written}`;
  if (!isWebUrl(proxy)) throw new HinadError(msg('bad-proxy', { name }));
  return new URL(proxy);
}

/** `no_proxy` lists IP addresses, ranges, and domains with their subdomains. All but a range may have a port. */
function isExempt(url: URL, list: string): boolean {
  const host = bareHost(url).replace(/\.$/, '');
  return list.split(/[\s,]+/).some((word) => {
    if (word === '*') return true;
    const item = parseAllowance(word.replace(/^\*?\.|\.$/g, ''));
    if (!item || 'folder' in item || (item.port !== undefined && item.port !== portOf(url))) return false;
    return 'range' in item ? isInRange(host, item.range) : `.${host}`.endsWith(`.${item.host}`);
  });
}
