import { isLocal, isWebUrl, resolveUrl } from '../base/url.js';
import { limitFolder } from '../formats/feed/folder.js';
import type { Subscription } from '../formats/feed/types.js';
import { memberLocation, publicLabel } from '../model/access.js';
import { joinFolders } from '../model/folder.js';
import type { FeedSource, PageSource } from '../model/source.js';
import { readKeys } from '../model/source-keys.js';
import { pageKey } from '../relay/page-key.js';

/**
 * The feeds and pages that a live list names. They inherit the list's keys and its `home`, so the address guard applies
 * to those on other hosts. A list on this machine is trusted as the settings are.
 */
export function listMembersOf(list: FeedSource, subscriptions: readonly Subscription[], timezone: string) {
  return subscriptions.flatMap(({ url: written, isPage, name, link, folder }): (FeedSource | PageSource)[] => {
    const location = memberLocation(written, isPage, list.home);
    if (!location) return [];
    const site = resolveUrl(link, undefined);
    const feed = {
      ...list,
      ...(isLocal(list.home) && { home: location, headers: {} }),
      id: `feed:${location}`,
      location,
      name: name ?? publicLabel(location),
      label: publicLabel(location),
      title: name,
      link: site && isWebUrl(site) ? site : undefined,
      // An earlier release may have stored the list without this limit.
      folder: joinFolders(list.folder, folder && limitFolder(folder)),
      charset: undefined,
      modified: undefined,
    };
    return [isPage ? asPage(feed, timezone) : feed];
  });
}

function asPage(member: FeedSource, timezone: string): PageSource {
  const { include: _i, exclude: _e, maxAge: _m, limit: _l, link: _k, variables: _v, ...shared } = member;
  const { command: _c, check: _h, auth: _a, ...defaults } = readKeys('page', {}, []);
  const url = member.location;
  const own = { id: `page:${url}`, url, key: pageKey(url), hasCheckAddress: false, timezone, isFromList: true };
  return { ...defaults, ...shared, kind: 'page', ...own };
}
