import { HinadError, UsageError } from '../../base/errors.js';
import { hideCredentials } from '../../base/url.js';
import { plural, withCommas } from '../../i18n/numbers.js';
import { handleOn } from '../../manage/handle.js';
import { type Friend, linkFriend, meetFriend } from '../../manage/link.js';
import { describeRule } from '../../relay/written-rules.js';
import { sayOutcome } from '../outcome.js';
import { type ConfigOption, settingsOf, suggest } from '../setup.js';
import { confirm, say, showProgress, table, warn } from '../terminal.js';

const MAX_LISTED = 20;

export async function link(input: string, options: ConfigOption & { yes?: boolean; name?: string }): Promise<void> {
  const node = handleOn(settingsOf(options));
  const { settings } = node;
  showProgress(`Looking at ${hideCredentials(input)}…`);
  const friend = await meetFriend(node, input, options.name);
  introduce(friend);
  warn(friend.warnings);

  if (friend.isLinked) say(`\nIt is already linked, as the peer ${friend.peerName}. Nothing was changed.`);
  else {
    if (!options.yes) await ask(`\nLink with it, as the peer ${friend.peerName}?`);
    const { peerName, isNewPeer, rule, ruleFile, ...uptake } = await linkFriend(node, friend);
    say(`\n${isNewPeer ? `Added the peer ${peerName} to` : `The peer ${peerName} is already in`} ${settings.file}.`);
    say(ruleFile ? `Trusted ${describeRule(rule)} in ${ruleFile}.` : `${describeRule(rule)} is already trusted.`);
    sayOutcome(uptake);
    const canLinkBack = friend.key && !friend.warnings.some(({ code }) => code === 'our-url');
    if (canLinkBack) say(`To link back, your friend runs: ${suggest(['link', settings.node.url], {})}`);
  }
  listRelayed(friend, options);
}

function introduce({ name, origin, key, label, blocks, admitted }: Friend): void {
  const own = `${plural(blocks, 'block')} of its own, and the rule admits ${withCommas(admitted)}`;
  say(
    table([
      ['Name:', name],
      ['Origin:', origin],
      ['Key:', key ?? 'none'],
      ['File:', label],
      ['It has:', blocks > 0 ? own : 'no blocks of its own yet'],
    ]),
  );
}

async function ask(question: string): Promise<void> {
  if (!process.stdin.isTTY)
    throw new UsageError('there is no terminal to ask at, so nothing was changed. To link, add --yes.');
  if (!(await confirm(question))) throw new HinadError('not linked. Nothing was changed.');
}

function listRelayed({ relays, peerName }: Friend, options: ConfigOption): void {
  if (relays.length === 0) return;
  say('\nIt also relays these origins:');
  for (const { url, blocks, verdicts, signatures } of relays.slice(0, MAX_LISTED)) {
    say(`  ${url} (${plural(blocks, 'block')}, ${Object.keys(verdicts).join(' and ')})`);
    // An origin that has a key in the lists gets no advice that would loosen its rule.
    const proof = signatures.signed ? ['--pin'] : signatures.unsigned ? ['--via', peerName] : undefined;
    if (verdicts.untrusted && proof) say(`    ${suggest(['trust', 'allow', url, ...proof], options)}`);
  }
  if (relays.length > MAX_LISTED)
    say(`  and ${withCommas(relays.length - MAX_LISTED)} more, which \`hinad trust\` lists once they are fetched`);
}
