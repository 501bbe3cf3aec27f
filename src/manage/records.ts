// A node's sources, as its operator sees them.
import { loadNodeTrust } from '../config/trust-files.js';
import { Fetcher } from '../fetch/fetcher.js';
import { find } from '../i18n/message.js';
import type { Settings } from '../model/settings.js';
import { ownBlockOf, type Source, type SourceReport } from '../model/source.js';
import { addressInId, publicIdOf } from '../model/source-id.js';
import type { SourceStatus } from '../model/status.js';
import type { NodeView } from '../node/inspect.js';
import { SourceState } from '../node/source-state.js';
import { statusOf } from '../node/status.js';
import { runTrial } from '../node/trial.js';
import { isDeniedFeed } from '../publish/followed.js';
import { remoteKeysOf, withoutPassword } from './remote.js';

export interface CheckReport extends SourceStatus {
  id: string;
  /** `changed` means that what it says is new, and not that its block was only renewed. */
  result: 'changed' | 'unchanged' | 'failed' | 'paused';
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
  if (source.kind === 'peer') return [];
  return [source.title, latest?.content.feed?.title, ownBlockOf(latest?.content)?.get('Title')].flatMap((t) => t || []);
}

/** Where a permanent redirect leads. One of a page's `check` says nothing of the page's own address. */
function movedTo({ source, health }: SourceReport): string | null {
  const note = health.notes?.map((note) => find(note, 'moved')).find(Boolean);
  return note && !(source.kind === 'page' && source.hasCheckAddress) ? String(note.values?.to) : null;
}

/** Sources as `hinad list --json` and the API give them. They hold no secret. */
export function recordsOf({ setup: { settings, trust }, edition }: NodeView, states: readonly SourceState[]) {
  const { sources } = statusOf(settings, states, edition);
  return states.map((state, index) => {
    const { source } = state;
    const { url: _, ...written } = settings.written.get(source.id) ?? {};
    const open: string[] = remoteKeysOf(source.kind, source).map(({ name }) => name);
    return {
      id: publicIdOf(source.id),
      ...(sources[index] as SourceStatus),
      url: addressOf(source),
      title: titlesOf(state)[0] ?? null,
      settings: Object.fromEntries(Object.entries(written).filter(([name]) => open.includes(name))),
      hiddenKeys: Object.keys(written).filter((name) => !open.includes(name)),
      inList: !settings.written.has(source.id),
      denied: source.kind === 'feed' && (trust.deniesFeed(source.location) || isDeniedFeed(state, trust)),
      movedTo: movedTo(state),
    };
  });
}

export function reportOf(
  { setup, edition }: Pick<NodeView, 'setup' | 'edition'>,
  state: SourceState,
  hasChanged = false,
) {
  const status = statusOf(setup.settings, [state], edition).sources[0] as SourceStatus;
  const result =
    status.state === 'paused' ? 'paused' : status.failures > 0 ? 'failed' : hasChanged ? 'changed' : 'unchanged';
  const excerpt = (result === 'changed' && state.latest?.content.excerpt) || null;
  return { id: publicIdOf(state.source.id), ...status, result, excerpt } satisfies CheckReport;
}

/** What a check of some sources would come to, for when no node runs. Nothing is stored. */
export async function tryOut(settings: Settings, sources: Source[]): Promise<CheckReport[]> {
  const setup = { settings: { ...settings, sources }, trust: loadNodeTrust(settings.trust) };
  const { states, edition } = await runTrial(setup, { fetcher: new Fetcher(settings.network, settings.node.url) });
  return states.map((state) => reportOf({ setup, edition }, state));
}
