// What the screens share about a source: finding it and showing it.
import { isWebUrl } from '../base/url.js';
import { type CheckReport, recordsOf, statesOf } from '../manage/records.js';
import { ownBlockOf, type Source } from '../model/source.js';
import { publicIdOf } from '../model/source-id.js';
import type { AntennaNode } from '../node/node.js';
import type { SourceState } from '../node/source-state.js';
import { isPrivate } from '../publish/followed.js';
import { type Flash, type Redirect, Refusal, type Request } from './screen.js';

export const pathOf = ({ id }: Source, screen = 'source'): string => `${screen}?id=${publicIdOf(id)}`;

export function sourceWithId(node: AntennaNode, id: string | undefined, { toEdit = false } = {}): SourceState {
  const state = statesOf(node).find(({ source }) => publicIdOf(source.id) === id);
  if (!state) throw new Refusal(404, 'noSource');
  if (toEdit && !node.setup.settings.written.has(state.source.id)) throw new Refusal(409, 'inList');
  return state;
}

export const editableSource = ({ running, query }: Request): SourceState =>
  sourceWithId(running.node, query.id, { toEdit: true });

/** All that a template gets of a source, which itself holds credentials. */
export function sourceView(node: AntennaNode, state: SourceState) {
  const [{ source, health, latest }, [record]] = [state, recordsOf(node, [state])];
  return {
    ...record,
    // The operator's name for it, or else its own.
    heading: (source.name === source.label && record?.title) || source.name,
    link: isWebUrl(source.label) ? source.label : undefined,
    isPrivate: isPrivate(source),
    health,
    modified: state.own ? ownBlockOf(latest?.content)?.modified : undefined,
  };
}

/** Leads to a source's screen after a change, and says so if the check that followed has failed or goes on. */
export function afterChange({ t }: Request, source: Source, [check]: CheckReport[], flash: Flash): Redirect {
  const isFailure = check?.result === 'failed';
  const note = isFailure ? t.results.failed : check ? undefined : t.results.slow;
  return { to: pathOf(source), flash: { ...flash, note, isFailure } };
}
