import { findSettings, loadSettings } from '../../config/settings.js';
import { removeSource } from '../../manage/edit-sources.js';
import { addressInId } from '../../model/source-id.js';
import { type ConfigOption, suggest } from '../setup.js';
import { describeKeys } from '../source-keys.js';
import { say } from '../terminal.js';

export async function remove(url: string, options: ConfigOption): Promise<void> {
  const settings = loadSettings(findSettings(options.config));
  const sources = await removeSource(settings, url);
  for (const { kind, label, name, written } of sources) {
    say(`Removed ${label} from the ${kind}s in ${settings.file}.`);
    const { url: _, ...keys } = written;
    const lines = describeKeys(keys);
    if (lines.length > 0)
      say(['These keys went with it, and adding it again does not bring them back:', ...lines].join('\n'));
    if (kind === 'peer')
      say(`Trust rules are as they were. Any with "via: ${name}" would hold for a later peer of that name.`);
  }
  const command = suggest(['forget', addressInId(sources[0]?.id ?? '')], options);
  say(`Its data stays for 30 days. To delete it now, run: ${command}`);
}
