// A node's sources, as its operator sees them.

import { loadNodeTrust } from '../config/trust-files.js';
import { Fetcher } from '../fetch/fetcher.js';
import { excerptIn } from '../formats/antenna/hina-di/display.js';
import { find } from '../i18n/message.js';
import type { Settings } from '../model/settings.js';
import { ownBlockOf, type Source, type SourceReport } from '../model/source.js';
import { addressInId, publicIdOf } from '../model/source-id.js';
import type { SourceStatus } from '../model/status.js';
import type { NodeView } from '../node/inspect.js';
import { SourceState } from '../node/source-state.js';
import { sourceStatusReader } from '../node/status.js';
import { runTrial } from '../node/trial.js';
import { hasDeniedAddress, isDeniedFeed } from '../publish/followed.js';
import { remoteKeysOf, withoutPassword } from './remote.js';

/** The results of a check. `paused` and `denied` mean that none was made, and `slow` that it has not ended. */
export const RESULTS = ['changed', 'unchanged', 'failed', 'paused', 'denied', 'slow'] as const;

export interface CheckReport extends SourceStatus {
  id: string;
  result: (typeof RESULTS)[number];
  excerpt: string | null;
}

/** The state of every source. A denied feed has none in the node, but gets one here, so that it can be removed. */
export function statesOf({ setup, states, store }: NodeView): SourceState[] {
  const running = new Set(states.all.map(({ source }) => source.id));
  const denied = setup.settings.sources.filter(({ id }) => !running.has(id));
  return [...states.all, ...denied.map((source) => new SourceState(source, store))];
}

export const addressOf = ({ id }: Source): string => withoutPassword(addressInId(id));

/** The title that the operator gave a source and the titles that it gives itself, in that order. */
export function titlesOf({ source, latest }: SourceReport): string[] {
  // A peer's blocks describe other pages, so their titles are not its own.
  const block = source.kind === 'peer' ? undefined : ownBlockOf(latest?.content);
  return [source.title, latest?.content.feed?.title, block?.get('Title')].flatMap((title) => title || []);
}

/** The notes that warn that a page's changes may never be detected. */
export const warningsOf = ({ codedNotes }: Pick<SourceStatus, 'codedNotes'>) =>
  codedNotes.filter(({ code }) => code === 'shell' || code === 'no-text' || code === 'gate');

/** Where a permanent redirect leads. A redirect of a page's `check` address does not mean that the page has moved. */
function movedTo({ source, health }: SourceReport): string | null {
  const note = health.notes?.map((note) => find(note, 'moved')).find(Boolean);
  return note && !(source.kind === 'page' && source.hasCheckAddress) ? String(note.values?.to) : null;
}

const statusReaderOf = ({ setup, states, edition }: NodeView) =>
  sourceStatusReader(setup.settings, states.all, edition);

/** A source as `hinad list --json` and the API give it, with no secrets. */
export function recordOf(view: NodeView, state: SourceState, statusOf = statusReaderOf(view)) {
  const { settings, trust } = view.setup;
  const { source } = state;
  const { url: _, ...written } = settings.written.get(source.id) ?? {};
  const visible: string[] = remoteKeysOf(source.kind, source).map(({ name }) => name);
  return {
    id: publicIdOf(source.id),
    ...statusOf(state),
    url: addressOf(source),
    title: titlesOf(state)[0] ?? null,
    settings: Object.fromEntries(Object.entries(written).filter(([name]) => visible.includes(name))),
    hiddenKeys: Object.keys(written).filter((name) => !visible.includes(name)),
    inList: !settings.written.has(source.id),
    denied: hasDeniedAddress(source, trust) || (source.kind === 'feed' && isDeniedFeed(state, trust)),
    movedTo: movedTo(state),
  };
}

export function allRecords(view: NodeView) {
  const statusOf = statusReaderOf(view);
  return statesOf(view).map((state) => recordOf(view, state, statusOf));
}

/** Reports on a check. The result is `outcome`, unless the source is denied, paused or failing. */
export function reportOf(view: NodeView, state: SourceState, outcome: CheckReport['result']) {
  const { setup } = view;
  const { source, health } = state;
  const isDenied = hasDeniedAddress(source, setup.trust);
  const hasFailed = health.failures > 0 && outcome !== 'slow';
  const result = isDenied ? 'denied' : source.paused ? 'paused' : hasFailed ? 'failed' : outcome;
  const excerpt =
    (result === 'changed' && excerptIn(state.latest?.content ?? {}, setup.settings.node.language)) || null;
  return { id: publicIdOf(source.id), ...statusReaderOf(view)(state), result, excerpt } satisfies CheckReport;
}

/** Checks the sources in `trial` without a node, and stores nothing. It also reports any denied source in `all`. */
export async function runTrialChecks(
  settings: Settings,
  all: readonly Source[],
  trial: Source[],
): Promise<CheckReport[]> {
  const trust = loadNodeTrust(settings.trust);
  const sources = all.filter((one) => trial.includes(one) || hasDeniedAddress(one, trust));
  if (sources.length === 0) return [];
  const fetcher = Fetcher.forNode(settings);
  const view = await runTrial({ settings: { ...settings, sources }, trust }, { fetcher });
  return statesOf(view).map((state) => reportOf(view, state, 'unchanged'));
}
