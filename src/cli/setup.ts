import { shellWord } from '../base/text.js';
import { findSettings, loadSettings } from '../config/settings.js';
import { loadNodeTrust } from '../config/trust-files.js';
import type { Settings } from '../model/settings.js';
import type { NodeSetup, Setup } from '../node/setup.js';
import type { SourceState } from '../node/source-state.js';
import type { Edition } from '../publish/edition.js';
import { Theme } from '../publish/web/theme.js';
import { adviseOnTrust } from '../relay/advice.js';
import { say } from './terminal.js';

export interface ConfigOption {
  config?: string;
}

export const settingsOf = ({ config }: ConfigOption): Settings => loadSettings(findSettings(config));

export function loadSetup(options: ConfigOption): Setup {
  const settings = settingsOf(options);
  return { settings, trust: loadNodeTrust(settings.trust) };
}

export function loadNodeSetup(options: ConfigOption): NodeSetup {
  const setup = loadSetup(options);
  return { ...setup, theme: new Theme(setup.settings.node, setup.settings.templates) };
}

/** Warns of sources that could not be restored, since the command's output is incomplete without them. */
export function warnOfLeftOut(states: readonly SourceState[]): void {
  for (const { restoreWarning } of states) if (restoreWarning) say(restoreWarning);
}

/** The flags that a suggested command needs in order to find the same settings. */
const configFlags = ({ config }: ConfigOption): string[] => (config ? ['--config', config] : []);

/** A command to suggest, ready for a shell. */
export const suggest = (words: readonly string[], options: ConfigOption): string =>
  ['hinad', ...words, ...configFlags(options)].map(shellWord).join(' ');

/** Says why the antenna is empty, if the operator can mend that. */
export function adviseIfEmpty({ winners, settings, dropCounts }: Edition, options: ConfigOption): void {
  if (winners.length > 0) return;
  const untrusted = dropCounts.untrusted();
  if (untrusted.length > 0) say(adviseOnTrust(untrusted, configFlags(options)));
  else if (settings.sources.length === 0) {
    say(`There are no sources yet. To add a peer, a page or a feed, run: ${suggest(['add', 'URL'], options)}`);
  }
}
