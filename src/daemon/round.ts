import type { Holding, Outcome } from './holding.js';
import type { AntennaNode } from './node.js';

/** Checks every source once, and publishes. Peers go first, since their blocks may spare a page our visit. */
export async function runRound(
  node: AntennaNode,
  onOutcome: (holding: Holding, outcome: Outcome) => void = () => {},
): Promise<void> {
  const checked = new Set<Holding>();
  let isStale = node.composition === undefined;
  const check = async (holding: Holding) => {
    checked.add(holding);
    const outcome = await node.check(holding);
    isStale ||= outcome.result === 'changed' || outcome.hasTurned;
    onOutcome(holding, outcome);
  };
  const waiting = () => node.holdings.all.filter((holding) => !checked.has(holding));

  const [peers, feeds] = ['peer', 'feed'].map((kind) =>
    waiting()
      .filter(({ source }) => source.kind === kind)
      .map(check),
  );
  await Promise.all(peers ?? []);
  if (waiting().length > 0 && isStale) await node.compose();
  await Promise.all([...(feeds ?? []), ...waiting().map(check)]);
  if (node.holdings.all.some(({ reading }) => reading?.content.subscriptions)) {
    await node.apply(node.setup);
    await Promise.all(waiting().map(check));
  }

  if (isStale || !node.site.isReady) {
    await node.site.nextSecond();
    await node.publish(await node.compose());
  }
  await node.deliver();
}
