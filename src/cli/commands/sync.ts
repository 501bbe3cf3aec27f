import { describeError } from '../../base/errors.js';
import { wordBriefly } from '../../base/text.js';
import { charsetWarnings } from '../../config/charset-doubts.js';
import type { Text } from '../../i18n/message.js';
import { plural } from '../../i18n/numbers.js';
import type { Recipient } from '../../model/recipient.js';
import { AntennaNode } from '../../node/node.js';
import { isDue, runRound } from '../../node/round.js';
import type { Outcome, SourceState } from '../../node/source-state.js';
import { queuesOf, sendWaiting } from '../../notify/outbox.js';
import { describeRecipient, describeRefused, recipientStatus } from '../../notify/status.js';
import { dueTime } from '../../notify/timing.js';
import { isPrivate } from '../../publish/followed.js';
import { notesOnOrigins } from '../../relay/advice.js';
import { FolderInUse } from '../../store/lock.js';
import { adviseIfEmpty, type ConfigOption, loadNodeSetup, suggest } from '../setup.js';
import { describeDrops, fail, say, showProgress } from '../terminal.js';
import { limitHeapGrowth, tuneForOneRound } from '../v8-flags.js';

interface SyncOptions extends ConfigOption {
  quiet?: boolean;
  allowFailures?: boolean;
  due?: boolean;
}

export async function sync(options: SyncOptions): Promise<void> {
  const { quiet, allowFailures, due } = options;
  limitHeapGrowth(50);
  tuneForOneRound();
  const node = await AntennaNode.open(loadNodeSetup(options), fail, say).catch((error) => {
    if (!(error instanceof FolderInUse)) throw error;
    throw new FolderInUse(
      `${error.message} If it is this node's \`hinad serve\`, have it check now: ${suggest(['refresh'], options)}`,
    );
  });
  try {
    let checked = 0;
    if (!quiet) for (const warning of charsetWarnings(node.setup.settings)) say(warning);
    if (!quiet) showProgress('Checking sources…');
    await collectNews(node);
    const onOutcome = ({ name, health }: SourceState, { result, bug, healthChanged }: Outcome) => {
      // Cron mails any output, so with --quiet and --allow-failures a lasting failure is printed only once.
      if (result === 'failed' && (healthChanged || !(quiet && allowFailures)))
        (allowFailures ? say : fail)(`${name}: ${bug instanceof Error ? bug.stack : wordBriefly(health.error ?? '')}`);
      else if (result !== 'failed' && !quiet)
        for (const note of health.notes ?? [])
          if (result === 'changed' || suggestsCommand(note)) say(`${name}: ${wordBriefly(note)}`);
      checked++;
      if (!quiet) showProgress(`Checked ${checked} of ${node.states.active.length} sources…`);
    };
    await runRound(node, onOutcome, (state) => !due || isDue(state, node.setup.settings.node.timezone));
    await collectNews(node);
    await sendNotices(node, options);
    if (!node.edition || quiet) return;

    const { winners, dropCounts, origins } = node.edition;
    const ourOrigin = origins.list().filter(({ verdicts }) => verdicts.own);
    const drops = describeDrops(dropCounts.drops(), notesOnOrigins(ourOrigin));
    const sources = plural(node.states.active.length, 'source');
    if (due)
      say(`Checked ${checked} of ${sources}${checked < node.states.active.length ? '; the rest are not due' : ''}.`);
    const hidden = node.states.active.filter(({ source }) => isPrivate(source)).length;
    const remarks = [drops, hidden > 0 && `${plural(hidden, 'private source is', 'private sources are')} not listed`];
    const remark = remarks.filter(Boolean).join('; ');
    say(`The antenna has ${plural(winners.length, 'page')} from ${sources}${remark && ` (${remark})`}.`);
    adviseIfEmpty(node.edition, options);
  } finally {
    node.close();
  }
}

/** A note that suggests a command, as after a permanent redirect, is printed even if the source has not changed. */
const suggestsCommand = (note: Text) => typeof note !== 'string' && note.values?.command !== undefined;

/** This also runs before the round, so that a new recipient is told only what this round finds. */
function collectNews(node: AntennaNode): Promise<unknown> {
  return node.collectNews().catch((error) => fail(`notices are held up: ${describeError(error)}`));
}

/** Tries each recipient that is due once. Notices that are not delivered wait for the next run. */
async function sendNotices({ setup: { settings }, store }: AntennaNode, options: SyncOptions): Promise<void> {
  const { quiet, allowFailures } = options;
  const [queue, complain] = [store.notices, allowFailures ? say : fail];
  const sendTo = async (recipient: Recipient) => {
    let hasTried = false;
    for (const one of queuesOf(queue, recipient)) {
      const [backlog, now] = [queue.backlog(one.id), Date.now()];
      if (!backlog || dueTime(backlog, one.digest, { now, isStart: true }) > now) continue;
      queue.checkRoom();
      const { sent, refused } = await sendWaiting(queue, one, settings);
      if (sent > 0 && !quiet) say(`${recipient.name}: sent ${plural(sent, 'notice')}`);
      if (refused) complain(describeRefused(recipient, refused));
      hasTried = true;
    }
    const status = recipientStatus(queue, recipient);
    const wasReported = status.failures > 1 && quiet && allowFailures;
    if (hasTried && status.error && !wasReported) complain(describeRecipient(status));
  };
  await Promise.all(
    settings.notify.map((recipient) =>
      sendTo(recipient).catch((error) => fail(`${recipient.name}: ${describeError(error)}`)),
    ),
  );
}
