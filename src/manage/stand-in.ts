import type { Health, Source } from '../model/source.js';
import type { Store } from '../store/store.js';

/** Backdates a page's stand-in, such as a maintenance notice, so that the next check accepts it as the page. */
export const withStandInAccepted = (health: Health): Health =>
  health.standInSince === undefined ? health : { ...health, standInSince: 0 };

/** Does the same in the store when no node runs, and returns the sources that have a stand-in. */
export async function acceptStandIns(store: Store, sources: readonly Source[]): Promise<Source[]> {
  const accepted: Source[] = [];
  for (const source of sources.filter(({ kind }) => kind === 'page')) {
    const health = (await store.load(source.id))?.health;
    if (health?.standInSince === undefined) continue;
    await store.saveHealth(source.id, withStandInAccepted(health));
    accepted.push(source);
  }
  return accepted;
}
