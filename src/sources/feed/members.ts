import { isLocal, isWebUrl, localPath, resolveUrl } from '../../base/url.js';
import { limitFolder } from '../../formats/feed/folder.js';
import type { Subscription } from '../../formats/feed/types.js';
import { expandFeedScheme, publicLabel } from '../../model/access.js';
import type { FeedSource } from '../../model/source.js';

/**
 * The feeds that a live subscription list names. They take its settings and its `home`, so they pass the address
 * guard like anything else learnt from others. A list on this machine is trusted like the settings.
 */
export function membersOf(list: FeedSource, subscriptions: readonly Subscription[]): FeedSource[] {
  return subscriptions.flatMap(({ url: written, name, link, folder }) => {
    const location = resolveUrl(expandFeedScheme(written), undefined);
    if (!location || !(isWebUrl(location) || (isLocal(list.home) && localPath(location)))) return [];
    const site = resolveUrl(link, undefined);
    return {
      ...list,
      ...(isLocal(list.home) && { home: location, headers: {} }),
      id: `feed:${location}`,
      location,
      name: name ?? publicLabel(location),
      label: publicLabel(location),
      title: name,
      link: site && isWebUrl(site) ? site : undefined,
      // A stored list may have been read without the limit.
      folder: [list.folder, folder && limitFolder(folder)].filter(Boolean).join('/') || undefined,
      charset: undefined,
    };
  });
}
