import type { Source } from '../model/source.js';
import type { Edition } from '../publish/edition.js';
import { Store } from '../store/store.js';
import { buildEdition } from './build-edition.js';
import type { Setup } from './setup.js';
import type { SourceState } from './source-state.js';
import { SourceStates } from './source-states.js';

/** A node at one moment. A running `AntennaNode` is one, and `inspect` makes one from the store. */
export interface NodeView {
  readonly setup: Setup;
  readonly states: { readonly all: readonly SourceState[] };
  readonly edition: Edition | undefined;
  readonly store: Store;
}

/** Calls `callback` with the node as it is stored. It fetches nothing and takes no lock, so a daemon may be running. */
export function inspect<T>(
  setup: Setup,
  callback: (view: NodeView & { edition: Edition }) => T | Promise<T>,
  kind?: Source['kind'],
): Promise<T> {
  return inspectSources(setup, async ({ states, store }) => {
    const all = states.all.filter(({ source }) => source.kind === (kind ?? source.kind));
    return callback({ setup, states: { all }, edition: await buildEdition(all, setup), store });
  });
}

/** Like `inspect`, but the view has no edition, which is slow to build for a large node. */
export function inspectSources<T>(setup: Setup, callback: (view: NodeView) => T | Promise<T>): Promise<T> {
  return withStore(setup.settings.data, async (store) => {
    const states = new SourceStates(store);
    await states.reconcile(setup);
    return callback({ setup, states, edition: undefined, store });
  });
}

export async function withStore<T>(data: string, work: (store: Store) => T | Promise<T>): Promise<T> {
  const store = await Store.visit(data);
  try {
    return await work(store);
  } finally {
    store.close();
  }
}
