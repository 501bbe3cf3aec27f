import { randomUUID } from 'node:crypto';
import { UsageError } from '../../base/errors.js';
import { msg } from '../../i18n/message.js';
import { type Friend, linkFriend, meetFriend } from '../../manage/link.js';
import type { DropReason } from '../../relay/judge.js';
import type { RunningNode, Screen } from '../screen.js';
import { friendsView } from './friends.js';

const RELAYS_SHOWN = 10;

/** Each node's last look-up. It stays here, so what is linked is what was shown, and no password goes through a page. */
const lookUps = new WeakMap<RunningNode, { id: string; friend: Friend }>();

export const linkScreen: Screen = {
  fields: ['friend'],
  mainField: 'friend',
  get: () => ({ to: 'friends' }),
  refused: friendsView,
  async post({ running, form }) {
    const [friend, id] = [await meetFriend(running.handle(), form.friend ?? ''), randomUUID()];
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
    const drops = Object.entries(check?.dropped ?? {}).map(
      ([reason, count]) => `${t.reasons[reason as DropReason]}: ${count}`,
    );
    const isFailure = check?.result === 'failed';
    const published = check && [`${t.published}: ${check.published} / ${check.blocks}`, ...drops].join(' · ');
    const note = isFailure ? t.results.failed : (published ?? t.results.slow);
    const flash = { text: `${t.linked} ${t.ownAddress}`, code: running.node.setup.settings.node.url, note, isFailure };
    return { to: 'friends', flash };
  },
};
