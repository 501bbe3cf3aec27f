import { resolveUrl } from '../base/url.js';
import type { Fetched } from './types.js';

/** The first URL with the given `rel` in a response's `Link` header. */
export function linkInHeader({ headers, url }: Fetched, relation: string): string | undefined {
  for (const [, target, parameters = ''] of String(headers.link ?? '').matchAll(/<([^<>]*)>([^<]*)/g)) {
    const [, quoted, bare] = /;\s*rel\s*=\s*(?:"([^"]*)"|([^\s;,]+))/i.exec(parameters) ?? [];
    if ((quoted ?? bare)?.toLowerCase().split(/\s+/).includes(relation)) return resolveUrl(target, url);
  }
  return undefined;
}
