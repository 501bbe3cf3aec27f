import { MINUTE, parseDuration } from '../base/units.js';
import { waitAfterFailures } from '../model/schedule.js';
import type { Source } from '../model/source.js';
import type { AntennaNode } from './node.js';
import type { Outcome, SourceState } from './source-state.js';

/** A check may be this early, since a daily round by cron starts a little less than a day after the last checks. */
const EARLINESS = 15 * MINUTE;
const STILL_GONE: Outcome = { result: 'failed', healthChanged: false };

/** Whether a running node would have checked a source again by now. */
export function isDue(state: SourceState, timezone: string): boolean {
  const [{ lastTry, failures }, now] = [state.health, Date.now()];
  // A page that is left to a peer costs no request until the peer's block is stale.
  if (lastTry === undefined || lastTry > now || state.isSpared) return true;
  const plan = state.planAfter(lastTry, timezone);
  if (failures > 0) return now >= lastTry + waitAfterFailures(failures, plan, !state.own);
  const earliness = Math.min((parseDuration(state.source.schedule) ?? 0) / 10, EARLINESS);
  return now >= Math.max(plan.next - earliness, state.freshUntil);
}

/** Checks every chosen source once, and publishes. Pages wait for the peers, whose blocks may spare them a request. */
export async function runRound(
  node: AntennaNode,
  onOutcome: (state: SourceState, outcome: Outcome) => void = () => {},
  isChosen: (state: SourceState) => boolean = () => true,
): Promise<void> {
  const checked = new Set<SourceState>();
  let isStale = node.edition === undefined;
  const check = async (state: SourceState) => {
    checked.add(state);
    if (!isChosen(state)) return;
    const outcome = Date.now() < state.restsUntil - EARLINESS ? STILL_GONE : await node.check(state);
    isStale ||= outcome.result === 'changed' || outcome.healthChanged;
    onOutcome(state, outcome);
  };
  const waiting = () => node.states.active.filter((state) => !checked.has(state));

  const checkAll = (kind: Source['kind']) =>
    waiting()
      .filter(({ source }) => source.kind === kind)
      .map(check);

  const peerChecks = checkAll('peer');
  const feedChecks = checkAll('feed');
  await Promise.all(peerChecks);
  if (waiting().length > 0 && isStale) await node.buildEdition();
  await Promise.all([...feedChecks, ...checkAll('page')]);
  // A live list may have gained members, which this round checks too.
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
