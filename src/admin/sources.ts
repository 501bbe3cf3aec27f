// What the screens share about a source: finding it and showing it.
import { digestOf } from '../base/digest.js';
import { isWebUrl } from '../base/url.js';
import { ownBlockOf, type Source } from '../model/source.js';
import { addressInId } from '../model/source-id.js';
import { stateOf } from '../model/status.js';
import type { AntennaNode } from '../node/node.js';
import type { SourceState } from '../node/source-state.js';
import { isPrivate } from '../publish/followed.js';
import { withoutPassword } from './form.js';
import { Refusal, type Request } from './screen.js';

/** A source's name in our addresses. Its id would put private addresses in a proxy's log. */
export const keyOf = ({ id }: Source): string => digestOf(id).slice(0, 16);

export const pathOf = (source: Source): string => `source?id=${keyOf(source)}`;

/** Any other is a feed of a live list. */
export const isInSettings = ({ setup }: AntennaNode, { id }: Source): boolean =>
  setup.settings.sources.some((source) => source.id === id);

export function chosenSource({ running, query }: Request): SourceState {
  const state = running.node.states.all.find(({ source }) => keyOf(source) === query.id);
  if (!state) throw new Refusal(404, 'noSource');
  return state;
}

export function editableSource(request: Request): SourceState {
  const state = chosenSource(request);
  if (!isInSettings(request.running.node, state.source)) throw new Refusal(409, 'inList');
  return state;
}

/** The operator's name for it, or else its own. */
export function titleOf({ source, latest }: SourceState): string {
  if (source.kind === 'peer' || source.name !== source.label) return source.name;
  return latest?.content.feed?.title || ownBlockOf(latest?.content)?.get('Title') || source.name;
}

export const addressOf = ({ id }: Source): string => withoutPassword(addressInId(id));

/** All that a template gets of a source, which itself holds credentials. */
export function sourceView(state: SourceState) {
  const { source, health, latest } = state;
  return {
    key: keyOf(source),
    kind: source.kind,
    title: titleOf(state),
    address: addressOf(source),
    link: isWebUrl(source.label) ? source.label : undefined,
    isPrivate: isPrivate(source),
    state: stateOf(health),
    health,
    modified: state.own ? ownBlockOf(latest?.content)?.modified : undefined,
  };
}
