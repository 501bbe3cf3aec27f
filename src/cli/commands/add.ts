import { HinadError } from '../../base/errors.js';
import { hideCredentials, isLocal } from '../../base/url.js';
import { findSettings, loadSettings } from '../../config/settings.js';
import { type AddOptions, addSource, UnreadableAddress } from '../../manage/add.js';
import { type ConfigOption, suggest } from '../setup.js';
import { say, showProgress } from '../terminal.js';

export async function add(input: string, options: ConfigOption & AddOptions): Promise<void> {
  const { as, title, select, ca } = options;
  const settings = loadSettings(findSettings(options.config));
  showProgress(`Looking at ${hideCredentials(input)}…`);
  const added = await addSource(settings, input, { as, title, select, ca, mayBeLocal: true }).catch((error) => {
    if (!(error instanceof UnreadableAddress)) throw error;
    const message = error.message.replace('set ca on the source to', 'give --ca');
    throw new HinadError(`${message}. To add it all the same, say what it is with --as peer, page or feed.`);
  });
  const { kind, label, location } = added.source;
  if (!added.isNew) {
    say(`${label} is already among the ${kind}s.`);
    if ([title, select, ca].some((value) => value !== undefined))
      say('Nothing was changed. To change its settings, use `hinad set`.');
    return;
  }

  say(`Added ${label} to the ${kind}s in ${settings.file} (${added.summary ?? 'as asked'}).`);
  for (const other of added.alsoAmong ?? []) say(`It is also among the ${other}s.`);
  if (kind !== 'peer') return;
  const commands = [
    ...(isLocal(location) ? [] : [suggest(['link', label], options)]),
    ...added.origins.map((origin) => suggest(['trust', 'allow', origin], options)),
  ];
  if (commands.length > 0) say(`Its blocks are relayed once their origin is trusted:\n  ${commands.join('\n  ')}`);
}
