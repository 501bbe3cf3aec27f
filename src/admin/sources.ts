// What the screens share about a source: finding it and showing it.

import { isWebUrl } from '../base/url.js';
import type { Words } from '../i18n/en/admin.js';
import { type CheckReport, recordsOf, statesOf, warningsOf } from '../manage/records.js';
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
    heading: ((source.kind === 'peer' || source.name === source.label) && record?.title) || source.name,
    link: isWebUrl(source.label) ? source.label : undefined,
    isPrivate: isPrivate(source),
    health,
    warning: record && warningsOf(record)[0],
    modified: state.own ? ownBlockOf(latest?.content)?.modified : undefined,
  };
}

/** What a check adds to the news of a change: nothing, if it went well. */
export const noteOn = (t: Words, { result }: CheckReport): Pick<Flash, 'note' | 'isFailure'> =>
  result === 'unchanged' ? {} : { note: t.results[result], isFailure: result === 'failed' || result === 'denied' };

/** Leads to a source's screen after a change. */
export function afterChange({ t }: Request, source: Source, [check]: CheckReport[], flash: Flash): Redirect {
  return { to: pathOf(source), flash: { ...flash, ...(check && noteOn(t, check)) } };
}
