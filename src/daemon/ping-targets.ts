import { isWebUrl } from '../base/url.js';
import type { SourceState } from '../node/source-state.js';
import { pageKey } from '../relay/page-key.js';

function addressesOf({ source, latest }: SourceState): (string | undefined)[] {
  const { feed, feedUrl, hints } = latest?.content ?? {};
  const own = source.kind === 'page' ? source.url : source.kind === 'feed' ? source.link : undefined;
  return [source.location, own, feedUrl, feed?.link, hints?.self];
}

/** Ignores the scheme and `www.`, since a blog may spell its address differently. A wrong match costs only a check. */
function looseKey(address: string): string | undefined {
  const url = isWebUrl(address) ? address : `http://${address}`;
  return pageKey(url.replace(/#.*/s, ''))?.replace(/^https?:\/\/(www\.)?/, '');
}

/** An index from the addresses that a ping may name to the sources. */
export class PingTargets {
  #index: { states: readonly SourceState[]; ids: Map<string | undefined, Set<string>> } | undefined;

  /** Must be called when a feed has changed, since it may now name another site. */
  invalidate(): void {
    this.#index = undefined;
  }

  idsFor(address: string, states: readonly SourceState[]): Iterable<string> {
    if (this.#index?.states !== states) {
      const ids = new Map<string | undefined, Set<string>>();
      for (const state of states) {
        const keys = addressesOf(state).flatMap((url) => (url && isWebUrl(url) && looseKey(url)) || []);
        for (const key of keys) ids.set(key, (ids.get(key) ?? new Set<string>()).add(state.source.id));
      }
      this.#index = { states, ids };
    }
    return this.#index.ids.get(looseKey(address)) ?? [];
  }
}
