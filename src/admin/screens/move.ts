import { isChosen } from '../../manage/edit-sources.js';
import { moveSource } from '../../manage/move.js';
import { hasCredentials } from '../../model/credentials.js';
import type { Source } from '../../model/source.js';
import { addressInId } from '../../model/source-id.js';
import type { SourceState } from '../../node/source-state.js';
import { FieldError, type Mistakes, mistakesOf, webAddress, withoutPassword } from '../form.js';
import type { Fields, Screen, View } from '../screen.js';
import { addressOf, editableSource, sourceView } from '../sources.js';
import { takeUpSource } from '../take-up.js';

export const moveScreen: Screen = {
  fields: ['to', 'dropCredentials'],

  get(request) {
    const state = editableSource(request);
    return moveView(state, { to: addressOf(state.source) });
  },

  async post(request) {
    const [{ running, form, t }, state] = [request, editableSource(request)];
    const { source } = state;
    let to: string;
    try {
      to = webAddress('to', form.to, t);
      const credentials = form.dropCredentials ? 'drop' : undefined;
      // Sending them to a host of one's choice would be a way to read them.
      if (!credentials && sendsCredentialsElsewhere(source, to)) throw new FieldError('to', t.credentialsStay);
      await moveSource(running.node.setup, { from: addressInId(source.id), to, credentials });
    } catch (error) {
      return moveView(state, form, mistakesOf(error, [], 'to'));
    }
    const isAtNewAddress = isChosen(to, running.node.setup.settings);
    return takeUpSource(request, (other) => other.kind === source.kind && isAtNewAddress(other), { text: t.moved });
  },
};

const sendsCredentialsElsewhere = (source: Source, to: string) =>
  hasCredentials(source) &&
  !(source.kind === 'page' && source.hasCheckAddress) &&
  new URL(to).origin !== new URL(source.location).origin;

const moveView = (state: SourceState, form: Fields, mistakes?: Mistakes): View => ({
  template: 'move',
  status: mistakes && 422,
  variables: {
    source: sourceView(state),
    to: withoutPassword(form.to),
    dropCredentials: form.dropCredentials,
    hasCredentials: hasCredentials(state.source),
    mistakes,
  },
});
