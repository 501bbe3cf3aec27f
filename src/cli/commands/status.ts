import { inspect } from '../../daemon/inspect.js';
import { statusOf } from '../../daemon/status.js';
import { toWallTime } from '../../formats/date/format.js';
import type { SourceStatus } from '../../formats/records/status.js';
import { plural } from '../../formats/text.js';
import { adviseIfEmpty, type ConfigOption, loadSetup } from '../setup.js';
import { listCounts, print, printJson, table } from '../terminal.js';

export async function status(options: ConfigOption & { json?: boolean }): Promise<void> {
  const setup = loadSetup(options);
  const inspection = await inspect(setup);
  const report = statusOf(setup.settings, inspection.holdings, inspection);
  if (options.json) return printJson(report);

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
  adviseIfEmpty(inspection, options);
}

function remarksOn({ error, failures, notes, dropped }: SourceStatus): string[] {
  const drops = listCounts(dropped);
  return [
    ...(error ? [`${error} (${plural(failures, 'try', 'tries')})`] : []),
    ...notes,
    ...(drops ? [`dropped: ${drops}`] : []),
  ];
}
