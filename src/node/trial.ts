import { Slots } from '../base/slots.js';
import type { Fetcher } from '../fetch/fetcher.js';
import { Store } from '../store/store.js';
import { buildEdition } from './build-edition.js';
import type { Setup } from './setup.js';
import type { Outcome, SourceState } from './source-state.js';
import { nodeContextOf, SourceStates } from './source-states.js';

interface TrialOptions {
  fetcher: Fetcher;
  /** How many sources are checked at once. */
  jobs?: number;
  /** Also checks the feeds that a live list names, though not its pages. */
  withMembers?: boolean;
  onOutcome?(state: SourceState, outcome: Outcome, total: number): void;
}

/** Checks every source once against a store in memory, so nothing is kept. */
export async function runTrial(setup: Setup, { fetcher, jobs = 16, withMembers, onOutcome }: TrialOptions) {
  const store = Store.inMemory();
  const [states, slots] = [new SourceStates(store), new Slots(jobs)];
  const plan = { next: 0, interval: 0 };
  const context = { ...nodeContextOf(setup.settings), fetcher, plan, peerBlockFor: () => undefined };
  const check = async (state: SourceState) => {
    const outcome = await state.check(context);
    onOutcome?.(state, outcome, states.all.length);
  };
  for (let pass = 0; pass < (withMembers ? 2 : 1); pass++) {
    await states.reconcile(setup);
    const waiting = states.active.filter(
      ({ health, source }) => health.lastTry === undefined && (pass === 0 || source.kind === 'feed'),
    );
    await Promise.all(waiting.map((state) => slots.run(() => check(state))));
  }
  return { setup, states, store, edition: await buildEdition(states.all, setup) };
}
