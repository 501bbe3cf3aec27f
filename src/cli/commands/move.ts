import { hideCredentials } from '../../base/url.js';
import { moveSource } from '../../manage/move.js';
import { type ConfigOption, loadSetup } from '../setup.js';
import { say } from '../terminal.js';

interface MoveOptions extends ConfigOption {
  keepCredentials?: boolean;
  dropCredentials?: boolean;
}

export async function move(from: string, to: string, options: MoveOptions): Promise<void> {
  const setup = loadSetup(options);
  const credentials = options.keepCredentials ? 'keep' : options.dropCredentials ? 'drop' : undefined;
  await moveSource(setup, { from, to, credentials });
  say(`Moved ${hideCredentials(from)} to ${hideCredentials(to)} in ${setup.settings.file}, with its history.`);
  if (credentials === 'drop') say('It now has no auth, and no headers but User-Agent, Accept and Accept-Language.');
}
