// Finding and showing a source, for the screens and the API.

import { isWebUrl } from '../base/url.js';
import type { Words } from '../i18n/en/admin.js';
import { type CheckReport, recordOf, statesOf, warningsOf } from '../manage/records.js';
import { ownBlockOf, type Source } from '../model/source.js';
import { publicIdOf } from '../model/source-id.js';
import type { AntennaNode } from '../node/node.js';
import type { SourceState } from '../node/source-state.js';
import { isPrivate } from '../publish/followed.js';
import { type Flash, type Redirect, Refusal, type RunningNode } from './screen.js';

export const pathOf = ({ id }: Source, screen = 'source'): string => `${screen}?id=${publicIdOf(id)}`;

export function sourceWithId(node: AntennaNode, id: string | undefined): SourceState {
  const state = statesOf(node).find(({ source }) => publicIdOf(source.id) === id);
  if (!state) throw new Refusal(404, 'noSource');
  return state;
}

/** Refuses a member of a live list, which has no item in the settings to edit. */
export function editableSource(node: AntennaNode, id: string | undefined): SourceState {
  const state = sourceWithId(node, id);
  if (!node.setup.settings.written.has(state.source.id)) throw new Refusal(409, 'inList');
  return state;
}

export const checkSource = (running: RunningNode, id: string | undefined, acceptStandIn = false) =>
  running.refresh(publicIdOf(sourceWithId(running.node, id).source.id), acceptStandIn);

/** What templates get of a source. They never get the source itself, since it holds credentials. */
export function sourceView(node: AntennaNode, state: SourceState) {
  const { source, health, latest } = state;
  const record = recordOf(node, state);
  return {
    ...record,
    // A page or feed that the operator has named shows that name. Any other source shows its title, if it has one.
    heading: ((source.kind === 'peer' || source.name === source.label) && record.title) || source.name,
    link: isWebUrl(source.label) ? source.label : undefined,
    isPrivate: isPrivate(source),
    health,
    warning: warningsOf(record)[0],
    modified: state.own ? ownBlockOf(latest?.content)?.modified : undefined,
  };
}

/** The part of a flash message that reports the check after a change. It is empty if the check found nothing. */
export const noteOn = (t: Words, { result }: CheckReport): Pick<Flash, 'note' | 'isFailure'> =>
  result === 'unchanged' ? {} : { note: t.results[result], isFailure: result === 'failed' || result === 'denied' };

/** Redirects to a source's screen after a change. */
export function afterChange(t: Words, source: Source, [check]: CheckReport[], flash: Flash): Redirect {
  return { to: pathOf(source), flash: { ...flash, ...(check && noteOn(t, check)) } };
}
