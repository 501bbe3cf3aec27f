import { wordBriefly } from '../base/text.js';
import { ownBlockOf } from '../model/source.js';
import type { RefreshResult } from '../node/requests.js';
import type { SourceState } from '../node/source-state.js';
import type { Scheduler } from './scheduler.js';

/** Checks a source now, and says what came of it. */
export async function refreshSource(scheduler: Scheduler, state: SourceState): Promise<RefreshResult> {
  const saying = ({ latest, source }: SourceState) => {
    const content = latest?.content;
    return source.kind === 'page' ? ownBlockOf(content)?.modified : (content?.feed ?? content);
  };
  const before = saying(state);
  const after = await scheduler.checkNow(state);
  const { name, health, latest } = after;
  if (health.failures > 0) return { name, result: 'failed', remarks: [wordBriefly(health.error ?? '')] };
  const hasChanged = saying(after) !== before;
  const excerpt = hasChanged ? latest?.content.excerpt : undefined;
  return {
    name,
    result: hasChanged ? 'changed' : 'unchanged',
    remarks: [...(excerpt ? [`+ ${excerpt}`] : []), ...(health.notes ?? []).map((note) => wordBriefly(note))],
  };
}
