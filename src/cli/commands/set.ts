import { UsageError, ValueError } from '../../base/errors.js';
import { findSettings, loadSettings } from '../../config/settings.js';
import { typedValues } from '../../config/typed-values.js';
import { word } from '../../i18n/message.js';
import { setSource } from '../../manage/edit-sources.js';
import type { ConfigOption } from '../setup.js';
import { describeKeys } from '../source-keys.js';
import { say } from '../terminal.js';

export async function set(url: string, words: string[], { config }: ConfigOption): Promise<void> {
  const pairs = words.map((word): [string, string] => {
    const [, key, text = ''] = /^([\w.-]+)=(.*)$/s.exec(word) ?? [];
    if (key === undefined) throw new UsageError('give each setting as KEY=VALUE, or as KEY= to remove it');
    return [key, text];
  });
  const settings = loadSettings(findSettings(config));
  let values: Record<string, unknown> = {};
  const sources = await setSource(settings, url, (written) => {
    values = typedValues(pairs, written);
    return values;
  }).catch((error) => {
    throw error instanceof ValueError
      ? new UsageError(`${error.path.slice(error.path.length > 2 ? 2 : -1).join('.')}: ${word(error.reason)}`)
      : error;
  });

  say(`Changed ${sources[0]?.label} in ${settings.file}:`);
  for (const line of describeKeys(values)) say(line);
  const [peer] = sources.filter(({ kind }) => kind === 'peer');
  if (peer && 'name' in values && values.name !== peer.name)
    say(`Trust rules with "via: ${peer.name}" no longer match it.`);
}
