import { HinadError } from '../../base/errors.js';
import { askNode } from '../../manage/requests.js';
import { type ConfigOption, settingsOf } from '../setup.js';
import { print, say } from '../terminal.js';

export async function admin({ config, base }: ConfigOption & { base?: string }): Promise<void> {
  const { data } = settingsOf({ config });
  const link = await askNode<string>(data, { action: 'login' }, () =>
    Promise.reject(new HinadError(`no node is running on ${data}. Start one with hinad serve.`)),
  );
  say('Open this link in a browser. It works once, within 15 minutes.');
  print(base ? `${base.replace(/\/$/, '')}/login${new URL(link).search}` : link);
}
