import { UsageError } from '../../base/errors.js';
import { isInside } from '../../base/paths.js';
import { backUp } from '../../store/backup.js';
import { type ConfigOption, settingsOf } from '../setup.js';
import { say } from '../terminal.js';

export async function backup(folder: string, options: ConfigOption): Promise<void> {
  const { data, output, templates } = settingsOf(options);
  const published = [output, templates].find((path) => path && isInside(folder, path));
  if (published) throw new UsageError(`the files in ${published} are published, and a backup holds the signing key`);
  await backUp(data, folder);
  say(
    `Wrote the store and the signing key to ${folder}. To restore them, stop the node and put that folder in the place of ${data}`,
  );
}
