import type { IncomingHttpHeaders } from 'node:http';
import type { DocumentHead } from '../site/document.js';

/**
 * Whether the client has this version. Koa's `ctx.fresh` is false for any request with `Cache-Control: no-cache`,
 * which is meant for caches, and which `fetch` adds to every conditional request.
 */
export function isCurrent(document: DocumentHead, headers: IncomingHttpHeaders): boolean {
  const tags = headers['if-none-match'];
  // Nearly every client sends our tag back unchanged.
  if (tags === document.etag) return true;
  // The tag of the gzip form, and the weak tag that a proxy makes from ours, name the same version.
  if (tags !== undefined) return tags === '*' || tags.replaceAll('-gz', '').includes(document.etag.replace('-gz', ''));
  return document.isUnchangedSince(headers['if-modified-since']);
}

/** The seconds of `Prefer: wait=N` (RFC 7240), or 0. */
export function preferredWait(headers: IncomingHttpHeaders): number {
  return headers.prefer === undefined
    ? 0
    : Number(/(?:^|,)\s*wait\s*=\s*"?(\d+)/i.exec(String(headers.prefer))?.[1] ?? 0);
}

/** The names in `A-IM` (RFC 3229), except those with `q=0`. */
export function acceptedManipulations(headers: IncomingHttpHeaders): string[] {
  const items = headers['a-im']?.toString().toLowerCase().split(',') ?? [];
  return items.filter((item) => !/;\s*q=0(\.0*)?\s*$/.test(item)).map((item) => item.split(';')[0]?.trim() ?? '');
}
