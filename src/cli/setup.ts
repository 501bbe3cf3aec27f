import { findSettings, loadSettings } from '../config/settings.js';
import { loadNodeTrust } from '../config/trust-files.js';
import type { Composition, NodeSetup, Setup } from '../daemon/compose.js';
import { shellWord } from '../formats/text.js';
import { Theme } from '../publish/theme.js';
import { adviseOnTrust } from '../relay/advice.js';
import { say } from './terminal.js';

export interface ConfigOption {
  config?: string;
}

export function loadSetup({ config }: ConfigOption): Setup {
  const settings = loadSettings(findSettings(config));
  return { settings, trust: loadNodeTrust(settings.trust) };
}

export function loadNodeSetup(options: ConfigOption): NodeSetup {
  const setup = loadSetup(options);
  return { ...setup, theme: new Theme(setup.settings.node, setup.settings.templates) };
}

/** What a suggested command needs in order to find the same settings. */
export const configFlags = ({ config }: ConfigOption): string[] => (config ? ['--config', config] : []);

/** Says why the antenna is empty, if the operator can mend that. */
export function adviseIfEmpty({ edition, tally }: Composition, options: ConfigOption): void {
  if (edition.winners.length > 0) return;
  const untrusted = tally.untrusted();
  if (untrusted.length > 0) say(adviseOnTrust(untrusted, configFlags(options)));
  else if (edition.settings.sources.length === 0) {
    say(
      `There are no sources yet. To add a peer, a page or a feed, run: ${['hinad add URL', ...configFlags(options).map(shellWord)].join(' ')}`,
    );
  }
}
