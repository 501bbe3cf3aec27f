import { join } from 'node:path';
import { shellWord } from '../../base/text.js';
import { writeStarterFiles } from '../../manage/import.js';
import { say } from '../terminal.js';

export function init(dir = '.'): void {
  const files = writeStarterFiles(join(dir, 'hinad.yaml'));
  for (const { file, isNew } of files) say(isNew ? `Wrote ${file}` : `Kept ${file}, which is already there`);
  const flags = dir === '.' ? '' : ` --config ${shellWord(files[0]?.file ?? '')}`;
  say(
    `\nChoose node.language there (ja or en), and set node.url before you publish. Then:\n  hinad add URL${flags}\n  hinad serve${flags}\n  hinad admin${flags}    # while it runs, to manage it in a browser`,
  );
}
