import { AntennaNode } from '../../daemon/node.js';
import { runRound } from '../../daemon/round.js';
import { plural } from '../../formats/text.js';
import { keepHeapSmall } from '../memory.js';
import { adviseIfEmpty, type ConfigOption, loadNodeSetup } from '../setup.js';
import { fail, listCounts, say, showProgress } from '../terminal.js';

export async function sync(options: ConfigOption): Promise<void> {
  keepHeapSmall();
  const node = await AntennaNode.open(loadNodeSetup(options), fail);
  try {
    let checked = 0;
    showProgress('Checking sources…');
    await runRound(node, ({ name, health }, { result, bug }) => {
      if (result === 'failed') fail(`${name}: ${bug instanceof Error ? bug.stack : health.error}`);
      else if (result === 'changed') for (const note of health.notes ?? []) say(`${name}: ${note}`);
      showProgress(`Checked ${++checked} of ${node.holdings.all.length} sources…`);
    });
    if (!node.composition) return;

    const { edition, tally } = node.composition;
    const dropped = listCounts(tally.drops());
    say(
      `The antenna has ${plural(edition.winners.length, 'page')} from ${plural(checked, 'source')}${dropped && ` (dropped: ${dropped})`}.`,
    );
    adviseIfEmpty(node.composition, options);
  } finally {
    node.close();
  }
}
