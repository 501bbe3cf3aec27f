import { allRecords } from '../../manage/records.js';
import { inspect } from '../../node/inspect.js';
import { type ConfigOption, loadSetup, suggest } from '../setup.js';
import { print, printJson, say, table } from '../terminal.js';

export async function list(options: ConfigOption & { json?: boolean }): Promise<void> {
  const sources = await inspect(loadSetup(options), allRecords);
  if (options.json) return printJson({ sources });
  if (sources.length === 0)
    return say(`There are no sources yet. To add one, run: ${suggest(['add', 'URL'], options)}`);
  const rows = sources.map(({ id, kind, state, url, name, title, settings, denied, inList, movedTo }) => {
    const marks = [
      kind === 'peer' ? name : title,
      settings.private && 'private',
      inList && 'from a live list',
      movedTo && `moved to ${movedTo}`,
    ];
    const remark = marks.filter(Boolean).join('; ');
    return [id, kind, denied ? 'denied' : state, remark ? `${url} (${remark})` : url];
  });
  print(table([['ID', 'KIND', 'STATE', 'SOURCE'], ...rows]));
}
