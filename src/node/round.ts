import { MINUTE } from '../base/units.js';
import type { AntennaNode } from './node.js';
import type { Outcome, SourceState } from './source-state.js';

/** A round that cron starts once a day comes a little less than a day after the last one's checks. */
const EARLINESS = 15 * MINUTE;
const STILL_GONE: Outcome = { result: 'failed', healthChanged: false };

/** Checks every source once, and publishes. Peers go first, since their blocks may spare a page our visit. */
export async function runRound(
  node: AntennaNode,
  onOutcome: (state: SourceState, outcome: Outcome) => void = () => {},
): Promise<void> {
  const checked = new Set<SourceState>();
  let isStale = node.edition === undefined;
  const check = async (state: SourceState) => {
    checked.add(state);
    const outcome = Date.now() < state.restsUntil - EARLINESS ? STILL_GONE : await node.check(state);
    isStale ||= outcome.result === 'changed' || outcome.healthChanged;
    onOutcome(state, outcome);
  };
  const waiting = () => node.states.active.filter((state) => !checked.has(state));

  const [peers, feeds] = ['peer', 'feed'].map((kind) =>
    waiting()
      .filter(({ source }) => source.kind === kind)
      .map(check),
  );
  await Promise.all(peers ?? []);
  if (waiting().length > 0 && isStale) await node.buildEdition();
  await Promise.all([...(feeds ?? []), ...waiting().map(check)]);
  if (node.states.all.some(({ latest }) => latest?.content.subscriptions)) {
    await node.apply(node.setup);
    await Promise.all(waiting().map(check));
  }

  if (isStale || !node.site.isReady) {
    await node.site.nextSecond();
    await node.publish(await node.buildEdition());
  }
  await node.deliver();
}
