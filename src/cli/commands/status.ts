import { SECOND } from '../../base/units.js';
import { toWallTime } from '../../formats/date/format.js';
import { word } from '../../i18n/message.js';
import { plural } from '../../i18n/numbers.js';
import { askNode } from '../../manage/requests.js';
import { type SourceStatus, sharedChecking } from '../../model/status.js';
import { inspect } from '../../node/inspect.js';
import { statusOf } from '../../node/status.js';
import { describeRecipient, recipientStatus } from '../../notify/status.js';
import { isFolderHeld } from '../../store/lock.js';
import { adviseIfEmpty, type ConfigOption, loadSetup } from '../setup.js';
import { describeDrops, print, printJson, say, table } from '../terminal.js';

/** It is short, so that the report still comes when the running node is stuck. */
const NODE_TIMEOUT = 5 * SECOND;

export async function status(options: ConfigOption & { json?: boolean }): Promise<void> {
  const setup = loadSetup(options);
  const listening = await askRunningNode(setup.settings.data);
  const { edition, report, notify } = await inspect(setup, ({ edition, states, store }) => {
    for (const state of states.all) state.isListening = listening.includes(state.source.id);
    const notify = setup.settings.notify.map((recipient) => recipientStatus(store.notices, recipient));
    return { edition, report: statusOf(setup.settings, states.all, edition), notify };
  });
  if (options.json) return printJson(notify.length > 0 ? { ...report, notify } : report);

  const { name, timezone } = setup.settings.node;
  const time = (text: string | null) => (text ? toWallTime(Date.parse(text), timezone) : '-');
  print(
    `${name}: ${plural(report.pages, 'page')} from ${plural(report.sources.length, 'source')} (times in ${timezone})`,
  );
  const shared = sharedChecking(report.sources);
  if (shared) print(word(shared));
  const rows = report.sources.flatMap((source) => [
    [
      source.state,
      source.kind,
      time(source.lastSuccess),
      source.listening ? 'listening' : time(source.nextTry),
      `${source.published}/${source.blocks}`,
      source.title ? `${source.name} (${source.title})` : source.name,
    ],
    ...remarksOn(source).map((remark) => ['', '', '', '', '', `  ${remark}`]),
  ]);
  if (rows.length > 0)
    print(`\n${table([['STATE', 'KIND', 'LAST SUCCESS', 'NEXT TRY', 'PUBLISHED', 'SOURCE'], ...rows])}`);
  if (notify.length > 0) print(`\n${notify.map(describeRecipient).join('\n')}`);
  if (!isFolderHeld(setup.settings.data))
    say('No node is running, so nothing is checked until the next `hinad sync` or `hinad serve`.');
  adviseIfEmpty(edition, options);
}

/** Makes a running node save its unwritten state, and returns the ids of the peers that it is listening to. */
async function askRunningNode(data: string): Promise<string[]> {
  if (!isFolderHeld(data, 'serving')) return [];
  return askNode<string[]>(data, { action: 'status' }, async () => [], NODE_TIMEOUT).catch(() => []);
}

function remarksOn({ error, failures, notes, codedNotes, dropped, spared }: SourceStatus): string[] {
  const drops = describeDrops(dropped, codedNotes);
  return [
    ...(error ? [`${error} (${plural(failures, 'try', 'tries')})`] : []),
    ...notes,
    ...(spared ? [`it checks ${plural(spared, 'page')} for us`] : []),
    ...(drops ? [drops] : []),
  ];
}
