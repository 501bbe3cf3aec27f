const HOST = /^(localhost|\[[\da-f:.]+\]|[\p{L}\p{N}-]+(\.[\p{L}\p{N}-]+)+|[\w-]+(?=:\d))(:\d+)?(?=[/?#]|$)/iu;
/** These end the names of files, and of no hosts. */
const FILE_ENDING = /\.(di|gz|lirs|txt|xml|rss|rdf|atom|json|opml|html?|d)$/i;

/** The host that a text begins with, if it may be a web address that lacks its scheme. */
export function leadingHost(text: string): string | undefined {
  const host = HOST.exec(text)?.[0];
  return host && !FILE_ENDING.test(host) ? host : undefined;
}
