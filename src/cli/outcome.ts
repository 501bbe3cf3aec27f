import { word } from '../i18n/message.js';
import { plural, withCommas } from '../i18n/numbers.js';
import type { ApplyResult } from '../manage/handle.js';
import { warningsOf } from '../manage/records.js';
import { describeDrops, say, warn } from './terminal.js';

/** Reports the checks that followed a change, and says so if no node is running. */
export function sayOutcome({ isRunning, checks }: ApplyResult): void {
  for (const { kind, name, url, result, error, codedNotes, blocks, published, dropped } of checks) {
    if (result === 'failed') warn([`${url} fails: ${error}`]);
    else if (result === 'denied') warn([`a deny rule hits ${url}, so it is neither fetched nor shown.`]);
    else if (result === 'paused') say(`${url} is paused, so it is not checked.`);
    else if (result === 'slow') say(`The check of ${url} goes on. \`hinad status\` will show what came of it.`);
    else if (kind === 'peer' && blocks > 0) {
      const verb = !isRunning ? 'would be' : blocks === 1 ? 'is' : 'are';
      const share = `${withCommas(published)} of its ${plural(blocks, 'block')} ${verb} published`;
      const drops = describeDrops(dropped, codedNotes);
      say(`${name}: ${share}${drops && ` (${drops})`}.`);
    } else warn(warningsOf({ codedNotes }).map((note) => `${url}: ${word(note)}`));
  }
  if (!isRunning) say('No node is running, so this takes effect at the next `hinad serve` or `hinad sync`.');
}
