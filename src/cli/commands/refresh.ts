import { HinadError } from '../../base/errors.js';
import { hideCredentials } from '../../base/url.js';
import { sourcesNamed } from '../../manage/choose.js';
import type { CheckReport } from '../../manage/records.js';
import { askNode } from '../../manage/requests.js';
import { acceptStandIns } from '../../manage/stand-in.js';
import { type ConfigOption, settingsOf } from '../setup.js';
import { print, printJson, say, showProgress, table } from '../terminal.js';

interface RefreshOptions extends ConfigOption {
  json?: boolean;
  accept?: boolean;
}

export async function refresh(url: string | undefined, options: RefreshOptions): Promise<void> {
  const [settings, { accept }, address] = [settingsOf(options), options, url && hideCredentials(url)];
  const { data, sources } = settings;
  showProgress('Checking…');
  const results = await askNode<CheckReport[]>(data, { action: 'refresh', address, accept }, async (store) => {
    if (!accept)
      throw new HinadError(`no node is running on ${data}. Start one with hinad serve, or check once with hinad sync.`);
    const accepted = await acceptStandIns(store, address ? sourcesNamed(address, settings) : sources);
    if (accepted.length === 0) throw new HinadError(`nothing stands in for ${address ?? 'any page'}.`);
    for (const { name } of accepted)
      say(`${name}: the next \`hinad sync\` or \`hinad serve\` takes its stand-in as the page.`);
    return [];
  });
  if (results.some(({ result }) => result === 'failed')) process.exitCode = 1;
  if (options.json) return printJson({ results });
  const rows = results.flatMap(({ name, result, error, excerpt, notes = [] }) => {
    const remarks = error ? [error] : [...(excerpt ? [`+ ${excerpt}`] : []), ...notes];
    return [[result, name], ...remarks.map((remark) => ['', `  ${remark}`])];
  });
  if (rows.length > 0) print(table(rows));
}
