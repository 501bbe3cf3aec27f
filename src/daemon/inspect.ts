import { Store } from '../store/store.js';
import { type Composition, compose, type Setup } from './compose.js';
import type { Holding } from './holding.js';
import { Holdings } from './holdings.js';

export interface Inspection extends Composition {
  holdings: Holding[];
}

/** The node as its store has it, with no fetch and no lock: this works beside a running daemon. */
export async function inspect(setup: Setup): Promise<Inspection> {
  const store = await Store.visit(setup.settings.data);
  try {
    const holdings = new Holdings(store);
    await holdings.reconcile(setup);
    return { holdings: holdings.all, ...(await compose(holdings.all, setup)) };
  } finally {
    store.close();
  }
}
