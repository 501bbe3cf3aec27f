import { HinadError } from '../../base/errors.js';
import { hideCredentials } from '../../base/url.js';
import type { CheckReport } from '../../manage/records.js';
import { askNode } from '../../manage/requests.js';
import { type ConfigOption, settingsOf } from '../setup.js';
import { print, printJson, showProgress, table } from '../terminal.js';

export async function refresh(url: string | undefined, options: ConfigOption & { json?: boolean }): Promise<void> {
  const { data } = settingsOf(options);
  showProgress('Checking…');
  const results = await askNode<CheckReport[]>(
    data,
    { action: 'refresh', address: url && hideCredentials(url) },
    async () => {
      throw new HinadError(`no node is running on ${data}. Start one with hinad serve, or check once with hinad sync.`);
    },
  );
  if (results.some(({ result }) => result === 'failed')) process.exitCode = 1;
  if (options.json) return printJson({ results });
  const rows = results.flatMap(({ name, result, error, excerpt, notes = [] }) => {
    const remarks = error ? [error] : [...(excerpt ? [`+ ${excerpt}`] : []), ...notes];
    return [[result, name], ...remarks.map((remark) => ['', `  ${remark}`])];
  });
  if (rows.length > 0) print(table(rows));
}
