import { expandFeedScheme, isLocal, isWebUrl, publicLabel, withoutCredentials } from '../../formats/location.js';
import type { Subscription } from '../../formats/records/feed.js';
import type { FeedSource } from '../../formats/records/source.js';

/**
 * The feeds that a live subscription list names. They take its settings and its `home`, so they pass the address
 * guard like anything else learnt from others. A list on this machine is the operator's own word.
 */
export function membersOf(list: FeedSource, subscriptions: readonly Subscription[]): FeedSource[] {
  return subscriptions.flatMap(({ url: written, name, link, folder }) => {
    const url = expandFeedScheme(written);
    if (!isWebUrl(url) && !(isLocal(url) && isLocal(list.home))) return [];
    const location = withoutCredentials(new URL(url)).href;
    return {
      ...list,
      ...(isLocal(list.home) && { home: location, headers: {} }),
      id: `feed:${location}`,
      location,
      name: name ?? publicLabel(location),
      label: publicLabel(location),
      title: name,
      link: link && isWebUrl(link) ? withoutCredentials(new URL(link)).href : undefined,
      folder: [list.folder, folder].filter(Boolean).join('/') || undefined,
      charset: undefined,
    };
  });
}
