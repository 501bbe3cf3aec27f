import type { Source } from '../model/source.js';
import type { Edition } from '../publish/edition.js';
import { Store } from '../store/store.js';
import { buildEdition } from './build-edition.js';
import type { Setup } from './setup.js';
import type { SourceState } from './source-state.js';
import { SourceStates } from './source-states.js';

type Look<T> = (edition: Edition, states: SourceState[], store: Store) => T | Promise<T>;

/** What a form and a command both need of a node. A running `AntennaNode` is one, and `viewNode` makes one. */
export interface NodeView {
  readonly setup: Setup;
  readonly states: { readonly all: readonly SourceState[] };
  readonly edition: Edition | undefined;
}

/** Shows `look` the node as its store has it, with no fetch and no lock: this works beside a running daemon. */
export async function inspect<T>(setup: Setup, look: Look<T>, kind?: Source['kind']): Promise<T> {
  const store = await Store.visit(setup.settings.data);
  try {
    const states = new SourceStates(store);
    await states.reconcile(setup);
    const chosen = states.all.filter(({ source }) => source.kind === (kind ?? source.kind));
    return await look(await buildEdition(chosen, setup), chosen, store);
  } finally {
    store.close();
  }
}

/** The node's peers as its store has them, for a command. */
export const viewNode = (setup: Setup): Promise<NodeView> =>
  inspect(setup, (edition, all) => ({ setup, states: { all }, edition }), 'peer');
