import { toWallTime } from '../../formats/date/format.js';
import { plural } from '../../i18n/numbers.js';
import { askNode } from '../../manage/requests.js';
import type { SourceStatus } from '../../model/status.js';
import { inspect } from '../../node/inspect.js';
import { statusOf } from '../../node/status.js';
import { describeRecipient, recipientStatus } from '../../notify/status.js';
import { isFolderHeld } from '../../store/lock.js';
import { adviseIfEmpty, type ConfigOption, loadSetup } from '../setup.js';
import { listCounts, print, printJson, say, table } from '../terminal.js';

export async function status(options: ConfigOption & { json?: boolean }): Promise<void> {
  const setup = loadSetup(options);
  // A running node gathers the times of quiet checks before it stores them.
  const { data } = setup.settings;
  if (isFolderHeld(data, 'serving')) await askNode(data, { action: 'save' }, async () => {}).catch(() => {});
  const { edition, report, notify } = await inspect(setup, ({ edition, states, store }) => ({
    edition,
    report: statusOf(setup.settings, states.all, edition),
    notify: setup.settings.notify.map((recipient) => recipientStatus(store.notices, recipient)),
  }));
  if (options.json) return printJson(notify.length > 0 ? { ...report, notify } : report);

  const { name, timezone } = setup.settings.node;
  const time = (text: string | null) => (text ? toWallTime(Date.parse(text), timezone) : '-');
  print(
    `${name}: ${plural(report.pages, 'page')} from ${plural(report.sources.length, 'source')} (times in ${timezone})`,
  );
  const rows = report.sources.flatMap((source) => [
    [
      source.state,
      source.kind,
      time(source.lastSuccess),
      time(source.nextTry),
      `${source.published}/${source.blocks}`,
      source.name,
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

function remarksOn({ error, failures, notes, dropped }: SourceStatus): string[] {
  const drops = listCounts(dropped);
  return [
    ...(error ? [`${error} (${plural(failures, 'try', 'tries')})`] : []),
    ...notes,
    ...(drops ? [`dropped: ${drops}`] : []),
  ];
}
