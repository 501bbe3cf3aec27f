import { randomUUID } from 'node:crypto';
import { UsageError } from '../../base/errors.js';
import { msg } from '../../i18n/message.js';
import { type Friend, linkFriend, lookUpFriend } from '../../manage/link.js';
import type { Fields, RunningNode, Screen } from '../screen.js';
import { noteOn } from '../sources.js';
import { friendsView } from './friends.js';

const RELAYS_SHOWN = 10;

/** Each node's last look-up stays on the server, so that a form cannot alter it and no page holds a password. */
const lookUps = new WeakMap<RunningNode, { id: string; friend: Friend }>();

export const linkScreen: Screen = {
  fields: ['friend'],
  mainField: 'friend',
  get: () => ({ to: 'friends' }),
  refused: friendsView,
  async post({ running, form }) {
    const [friend, id] = [await lookUpFriend(running.handle(), form.friend ?? ''), randomUUID()];
    lookUps.set(running, { id, friend });
    const { file: _, relays, ...shown } = friend;
    const others = relays.slice(0, RELAYS_SHOWN).map(({ url }) => url);
    return { template: 'link', variables: { id, friend: { ...shown, others, more: relays.length - others.length } } };
  },
};

export const confirmLinkScreen: Screen = {
  fields: ['id'],
  refused: friendsView,
  async post({ running, form, t }) {
    const lookUp = lookUps.get(running);
    if (!lookUp || lookUp.id !== form.id) throw new UsageError(msg('look-up-again'));
    const [check] = (await linkFriend(running.handle(), lookUp.friend)).checks;
    const reasons: Fields = t.reasons;
    const drops = Object.entries(check?.dropped ?? {}).map(([reason, count]) => `${reasons[reason]}: ${count}`);
    const note = [`${t.published}: ${check?.published} / ${check?.blocks}`, ...drops].join(' · ');
    const text = `${t.linked} ${t.ownAddress}`;
    const flash = { text, code: running.node.setup.settings.node.url, ...(check && { note, ...noteOn(t, check) }) };
    return { to: 'friends', flash };
  },
};
