import { HinadError } from '../../base/errors.js';
import { hideCredentials } from '../../base/url.js';
import { findSettings, loadSettings } from '../../config/settings.js';
import { askNode, type RefreshResult } from '../../node/requests.js';
import type { ConfigOption } from '../setup.js';
import { print, showProgress, table } from '../terminal.js';

export async function refresh(url: string | undefined, { config }: ConfigOption): Promise<void> {
  const { data } = loadSettings(findSettings(config));
  showProgress('Checking…');
  const request = { action: 'refresh', address: url && hideCredentials(url) } as const;
  const results = await askNode<RefreshResult[]>(data, request, () =>
    Promise.reject(
      new HinadError(`no node is running on ${data}. Start one with hinad serve, or check once with hinad sync.`),
    ),
  );
  const rows = results.flatMap(({ name, result, remarks }) => [
    [result, name],
    ...remarks.map((remark) => ['', `  ${remark}`]),
  ]);
  if (rows.length > 0) print(table(rows));
  if (results.some(({ result }) => result === 'failed')) process.exitCode = 1;
}
