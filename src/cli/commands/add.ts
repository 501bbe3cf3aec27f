import { HinadError, UsageError } from '../../base/errors.js';
import { MIB } from '../../base/units.js';
import { hideCredentials, isLocal } from '../../base/url.js';
import { decodeFile } from '../../config/yaml/file.js';
import { readStream } from '../../fetch/stream.js';
import { find, word } from '../../i18n/message.js';
import { type AddedSource, addSources, UnreadableAddress } from '../../manage/add.js';
import { handleOn } from '../../manage/handle.js';
import { addressesIn } from '../../manage/typed-address.js';
import type { Kind } from '../../model/source-keys.js';
import { sayOutcome } from '../outcome.js';
import { type ConfigOption, settingsOf, suggest } from '../setup.js';
import { fail, longProgress, say, showProgress } from '../terminal.js';

interface AddFlags extends ConfigOption {
  as?: Kind;
  title?: string;
  folder?: string;
  select?: string;
  private?: boolean;
  ca?: string;
}

export async function add(words: string[], options: AddFlags): Promise<void> {
  const node = handleOn(settingsOf(options));
  const { config: _, as, ...flags } = options;
  const keys = Object.fromEntries(Object.entries(flags).filter(([name, value]) => value || name === 'select'));
  const typed = words.includes('-') ? await withStandardInput(words) : words;
  if (typed.length === 0) throw new UsageError('standard input has no address');
  const showLongProgress = longProgress();
  let done = 0;
  const showNext = () => {
    const [address, count] = [typed[done++], typed.length > 1 ? ` (${done} of ${typed.length})` : ''];
    if (!address) return showProgress('Checking what was added…');
    showLongProgress(`Looking at ${hideCredentials(address)}${count}…`);
  };
  const onError = (error: unknown, address: string) => {
    const fault = error instanceof UnreadableAddress ? withAdvice(error) : error;
    if (typed.length === 1 || !(fault instanceof HinadError)) throw fault;
    fail(error instanceof UnreadableAddress ? fault.message : `${hideCredentials(address)}: ${fault.message}`);
    showNext();
  };
  const onAdded = ({ source: { kind, label }, isNew, summary = 'as asked', alsoAmong = [] }: AddedSource) => {
    if (isNew) say(`Added ${label} to the ${kind}s in ${node.settings.file} (${summary}).`);
    else say(`${label} is already among the ${kind}s.`);
    if (!isNew && Object.keys(keys).length > 0) say('Nothing was changed. To change its settings, use `hinad set`.');
    for (const other of alsoAmong) say(`It is also among the ${other}s.`);
    showNext();
  };
  showNext();
  const outcome = await addSources(node, typed, { as, keys }, { onError, onAdded });
  const fresh = outcome.added.filter(({ isNew }) => isNew);
  if (fresh.length > 0) sayOutcome(outcome);
  for (const added of fresh) {
    const check = outcome.checks.find(({ url }) => url === added.source.label);
    if (added.source.kind === 'peer' && (!check?.blocks || check.dropped.untrusted)) adviseOnPeer(added, options);
  }
}

/** `-` stands for the lines of standard input. */
async function withStandardInput(words: string[]): Promise<string[]> {
  const addresses = addressesIn(decodeFile(await readStream(process.stdin, MIB)));
  return words.flatMap((item) => (item === '-' ? addresses : item));
}

function withAdvice({ text }: UnreadableAddress): HinadError {
  const ca = find(text, 'set-ca') ? ' With add, that is --ca FILE.' : '';
  return new HinadError(`${word(text)}.${ca} To add it all the same, say what it is with --as peer, page or feed.`);
}

function adviseOnPeer({ source: { location, label }, origins = [] }: AddedSource, options: ConfigOption): void {
  const commands = [
    ...(isLocal(location) ? [] : [suggest(['link', label], options)]),
    ...origins.map((origin) => suggest(['trust', 'allow', origin], options)),
  ];
  if (commands.length > 0) say(`Its blocks are relayed once their origin is trusted:\n  ${commands.join('\n  ')}`);
}
