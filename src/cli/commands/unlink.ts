import { plural, withCommas } from '../../i18n/numbers.js';
import { handleOn } from '../../manage/handle.js';
import { peerNamed, planUnlink, type UnlinkPlan, unlinkFriend } from '../../manage/unlink.js';
import { describeRule } from '../../relay/written-rules.js';
import { sayOutcome } from '../outcome.js';
import { type ConfigOption, settingsOf } from '../setup.js';
import { confirmOrThrow, say, warn } from '../terminal.js';

export async function unlink(choice: string, options: ConfigOption & { yes?: boolean }): Promise<void> {
  const node = handleOn(settingsOf(options));
  const peer = peerNamed(choice, node.settings);
  const plan = await planUnlink(node, peer);
  say(`The peer ${peer.name}${peer.title ? ` (${peer.title})` : ''} is ${peer.label}`);
  say(describePlan(plan).join('\n'));
  warn(plan.warnings);
  if (!options.yes) await confirmOrThrow('\nUnlink it?', 'unlink');
  const outcome = await unlinkFriend(node, peer, plan);
  say(`\nUnlinked ${peer.name}.`);
  sayOutcome(outcome);
}

function describePlan({ rules, lost, titles, checkedAgain }: UnlinkPlan): string[] {
  return [
    lost > 0 ? `${plural(lost, 'page')} will leave the antenna:` : 'No page will leave the antenna.',
    ...titles.map((title) => `  ${title}`),
    ...(lost > titles.length ? [`  and ${withCommas(lost - titles.length)} more`] : []),
    ...(checkedAgain > 0 ? [`This node will check ${plural(checkedAgain, 'page')} of yours itself again.`] : []),
    ...rules.map(
      ({ verb, rule, file, stays }) =>
        `The ${verb} rule ${describeRule(rule)} in ${file} will ${stays ? 'no longer name it' : 'go'}.`,
    ),
  ];
}
