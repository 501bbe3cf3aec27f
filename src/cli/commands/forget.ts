import { hideCredentials } from '../../base/url.js';
import { forgetSource } from '../../manage/forget.js';
import { type ConfigOption, settingsOf, suggest } from '../setup.js';
import { fail, say } from '../terminal.js';

export async function forget(url: string, options: ConfigOption): Promise<void> {
  const [settings, label] = [settingsOf(options), hideCredentials(url)];
  const ids = await forgetSource(settings, url);
  if (ids.length === 0)
    return fail(
      `Nothing is stored under the address or name ${label}. To see the sources: ${suggest(['list'], options)}`,
    );
  say(`Deleted all that was stored of ${label}`);
  if (settings.sources.some(({ id }) => ids.includes(id))) say(`It is still in ${settings.file}, so it starts afresh.`);
}
