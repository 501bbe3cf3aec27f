import { HinadError } from '../../base/errors.js';
import { hideCredentials } from '../../base/url.js';
import { toWallTime } from '../../formats/date/format.js';
import { find } from '../../i18n/message.js';
import { plural, withCommas } from '../../i18n/numbers.js';
import { handleOn } from '../../manage/handle.js';
import { type Friend, linkFriend, lookUpFriend } from '../../manage/link.js';
import { allowCommand } from '../../relay/advice.js';
import { describeRule } from '../../relay/written-rules.js';
import { sayOutcome } from '../outcome.js';
import { type ConfigOption, settingsOf, suggest } from '../setup.js';
import { confirmOrThrow, say, showProgress, table, warn } from '../terminal.js';

const MAX_LISTED = 20;

export async function link(
  input: string,
  options: ConfigOption & { yes?: boolean; name?: string; ca?: string },
): Promise<void> {
  const node = handleOn(settingsOf(options));
  const { settings } = node;
  showProgress(`Looking at ${hideCredentials(input)}…`);
  const friend = await lookUpFriend(node, input, options.name, options.ca).catch((error) => {
    const needsCa = error instanceof HinadError && find(error.text, 'set-ca');
    throw needsCa ? new HinadError(`${error.message}. With link, that is --ca FILE.`) : error;
  });
  describeFriend(friend, settings.node.timezone);
  warn(friend.warnings);

  if (friend.isLinked) say(`\nIt is already linked, as the peer ${friend.peerName}. Nothing was changed.`);
  else {
    if (!options.yes) await confirmOrThrow(`\nLink with it, as the peer ${friend.peerName}?`, 'link');
    const { peerName, isNewPeer, rule, ruleFile, ...outcome } = await linkFriend(node, friend);
    say(`\n${isNewPeer ? `Added the peer ${peerName} to` : `The peer ${peerName} is already in`} ${settings.file}.`);
    say(ruleFile ? `Trusted ${describeRule(rule)} in ${ruleFile}.` : `${describeRule(rule)} is already trusted.`);
    sayOutcome(outcome);
    const canLinkBack = friend.key && !friend.warnings.some(({ code }) => code === 'our-url');
    if (canLinkBack) say(`To link back, your friend runs: ${suggest(['link', settings.node.url], {})}`);
  }
  listRelayed(friend, options);
}

function describeFriend({ name, origin, key, label, blocks, admitted, offer }: Friend, timezone: string): void {
  const own = `${plural(blocks, 'block')} of its own, and the rule admits ${withCommas(admitted)}`;
  say(
    table([
      ['Name:', name],
      ['Origin:', origin],
      ['Key:', key ?? 'none'],
      ['File:', label],
      ['It has:', blocks > 0 ? own : 'no blocks of its own yet'],
      ...(offer?.pages ? [['You follow:', `${withCommas(offer.followed)} of its ${plural(offer.pages, 'page')}`]] : []),
      ...(offer?.newest ? [['Newest:', toWallTime(offer.newest, timezone)]] : []),
      ...(offer?.samples ?? []).map((title, index) => [index === 0 ? 'Such as:' : '', title]),
    ]),
  );
}

function listRelayed({ relays, peerName }: Friend, options: ConfigOption): void {
  if (relays.length === 0) return;
  say('\nIt also relays these origins:');
  for (const origin of relays.slice(0, MAX_LISTED)) {
    const [{ url, blocks, verdicts }, command] = [origin, allowCommand(origin, peerName)];
    say(`  ${url} (${plural(blocks, 'block')}, ${Object.keys(verdicts).join(' and ')})`);
    if (command) say(`    ${suggest(command, options)}`);
  }
  if (relays.length > MAX_LISTED)
    say(`  and ${withCommas(relays.length - MAX_LISTED)} more, which \`hinad trust\` lists once they are fetched`);
}
