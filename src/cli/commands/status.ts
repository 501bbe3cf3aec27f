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
import { listCounts, print, printJson, say, table } from '../terminal.js';

/** A node that is stuck must not hold up the report on it. */
const PATIENCE = 5 * SECOND;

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

/** Has a running node store what it has gathered, and gives the ids of the peers that it listens to. */
async function askRunningNode(data: string): Promise<string[]> {
  if (!isFolderHeld(data, 'serving')) return [];
  return askNode<string[]>(data, { action: 'status' }, async () => [], PATIENCE).catch(() => []);
}

function remarksOn({ error, failures, notes, dropped, spared }: SourceStatus): string[] {
  const drops = listCounts(dropped);
  return [
    ...(error ? [`${error} (${plural(failures, 'try', 'tries')})`] : []),
    ...notes,
    ...(spared ? [`it checks ${plural(spared, 'page')} for us`] : []),
    ...(drops ? [`dropped: ${drops}`] : []),
  ];
}
