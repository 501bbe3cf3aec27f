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
import { statusOfSource } from '../node/status.js';
import { runTrial } from '../node/trial.js';
import { hasDeniedAddress, isDeniedFeed } from '../publish/followed.js';
import { remoteKeysOf, withoutPassword } from './remote.js';

/** `changed` means that what a source says is new. After the first three, no check has been made, or has ended. */
export const RESULTS = ['changed', 'unchanged', 'failed', 'paused', 'denied', 'slow'] as const;

export interface CheckReport extends SourceStatus {
  id: string;
  result: (typeof RESULTS)[number];
  excerpt: string | null;
}

/** Every source. A feed whose address is denied has no state in the node, but is listed, so that it can be removed. */
export function statesOf({ setup, states, store }: NodeView): SourceState[] {
  const running = new Set(states.all.map(({ source }) => source.id));
  const denied = setup.settings.sources.filter(({ id }) => !running.has(id));
  return [...states.all, ...denied.map((source) => new SourceState(source, store))];
}

export const addressOf = ({ id }: Source): string => withoutPassword(addressInId(id));

/** The operator's title for it and its own, where it has them. */
export function titlesOf({ source, latest }: SourceReport): string[] {
  // A peer's blocks are about other pages.
  const block = source.kind === 'peer' ? undefined : ownBlockOf(latest?.content);
  return [source.title, latest?.content.feed?.title, block?.get('Title')].flatMap((title) => title || []);
}

/** The notes that mean that a page's changes may never be seen. */
export const warningsOf = ({ codedNotes }: Pick<SourceStatus, 'codedNotes'>) =>
  codedNotes.filter(({ code }) => code === 'shell' || code === 'no-text' || code === 'gate');

/** Where a permanent redirect leads. One of a page's `check` says nothing of the page's own address. */
function movedTo({ source, health }: SourceReport): string | null {
  const note = health.notes?.map((note) => find(note, 'moved')).find(Boolean);
  return note && !(source.kind === 'page' && source.hasCheckAddress) ? String(note.values?.to) : null;
}

/** Sources as `hinad list --json` and the API give them. They hold no secret. */
export function recordsOf(view: NodeView, states: readonly SourceState[]) {
  const { settings, trust } = view.setup;
  return states.map((state) => {
    const { source } = state;
    const { url: _, ...written } = settings.written.get(source.id) ?? {};
    const open: string[] = remoteKeysOf(source.kind, source).map(({ name }) => name);
    return {
      id: publicIdOf(source.id),
      ...statusOfSource(view, state),
      url: addressOf(source),
      title: titlesOf(state)[0] ?? null,
      settings: Object.fromEntries(Object.entries(written).filter(([name]) => open.includes(name))),
      hiddenKeys: Object.keys(written).filter((name) => !open.includes(name)),
      inList: !settings.written.has(source.id),
      denied: hasDeniedAddress(source, trust) || (source.kind === 'feed' && isDeniedFeed(state, trust)),
      movedTo: movedTo(state),
    };
  });
}

/** `outcome` is the result unless the source fails, or gets no checks. */
export function reportOf(view: NodeView, state: SourceState, outcome: CheckReport['result']) {
  const [{ setup }, { source, health }, status] = [view, state, statusOfSource(view, state)];
  const isDenied = hasDeniedAddress(source, setup.trust);
  const hasFailed = health.failures > 0 && outcome !== 'slow';
  const result = isDenied ? 'denied' : source.paused ? 'paused' : hasFailed ? 'failed' : outcome;
  const excerpt =
    (result === 'changed' && excerptIn(state.latest?.content ?? {}, setup.settings.node.language)) || null;
  return { id: publicIdOf(state.source.id), ...status, result, excerpt } satisfies CheckReport;
}

/** For when no node runs: what a check of the sources under `trial` would come to, and which others would get none. */
export async function tryOut(settings: Settings, all: readonly Source[], trial: Source[]): Promise<CheckReport[]> {
  const trust = loadNodeTrust(settings.trust);
  const sources = all.filter((one) => trial.includes(one) || hasDeniedAddress(one, trust));
  if (sources.length === 0) return [];
  const fetcher = new Fetcher(settings.network, settings.node.url);
  const view = await runTrial({ settings: { ...settings, sources }, trust }, { fetcher });
  return statesOf(view).map((state) => reportOf(view, state, 'unchanged'));
}
