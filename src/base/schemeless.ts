const HOST = /^(localhost|\[[\da-f:.]+\]|[\p{L}\p{N}-]+(\.[\p{L}\p{N}-]+)+|[\w-]+(?=:\d))(:\d+)?(?=[/?#]|$)/iu;
/** These are file extensions and not top-level domains. */
const FILE_EXTENSION = /\.(di|gz|lirs|txt|xml|rss|rdf|atom|json|opml|html?|d)$/i;

/** The host that a text begins with, if it may be a web address that lacks its scheme. */
export function leadingHost(text: string): string | undefined {
  const host = HOST.exec(text)?.[0];
  return host && !FILE_EXTENSION.test(host) ? host : undefined;
}
