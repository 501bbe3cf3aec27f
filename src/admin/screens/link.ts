import { randomUUID } from 'node:crypto';
import { type Friend, linkFriend, meetFriend } from '../../manage/link.js';
import { FieldError, mistakesOf, webAddress } from '../form.js';
import type { RunningNode, Screen } from '../screen.js';
import { takeUpSource } from '../take-up.js';
import { friendsView } from './friends.js';

const RELAYS_SHOWN = 10;

/** Each node's last look-up. It stays here, so what is linked is what was shown, and no password goes through a page. */
const lookUps = new WeakMap<RunningNode, { id: string; friend: Friend }>();

export const linkScreen: Screen = {
  fields: ['friend'],
  get: () => ({ to: 'friends' }),
  async post(request) {
    const { running, form, t } = request;
    try {
      webAddress('friend', form.friend, t);
      const friend = await meetFriend(running.node.setup.settings, form.friend ?? '');
      const { name, origin, key, label, blocks, relays, warnings, isLinked } = friend;
      const id = randomUUID();
      lookUps.set(running, { id, friend });
      const others = relays.slice(0, RELAYS_SHOWN).map(({ url }) => url);
      const more = relays.length - others.length;
      return {
        template: 'link',
        variables: { id, friend: { name, origin, key, label, blocks, others, more, warnings, isLinked } },
      };
    } catch (error) {
      return friendsView(request, mistakesOf(error, [], 'friend'));
    }
  },
};

export const confirmLinkScreen: Screen = {
  fields: ['id'],
  async post(request) {
    const { running, form, t } = request;
    try {
      const lookUp = lookUps.get(running);
      if (!lookUp || lookUp.id !== form.id) throw new FieldError('friend', t.lookUpAgain);
      const { peerName } = await linkFriend(running.node.setup.settings, lookUp.friend);
      const message = { text: `${t.linked} ${t.ownAddress}`, code: running.node.setup.settings.node.url };
      const taken = await takeUpSource(request, ({ kind, name }) => kind === 'peer' && name === peerName, message);
      return { ...taken, to: 'friends' };
    } catch (error) {
      return friendsView(request, mistakesOf(error, [], 'friend'));
    }
  },
};
