import { HinadError, UsageError } from '../../base/errors.js';
import { MIB } from '../../base/units.js';
import { hideCredentials, isLocal } from '../../base/url.js';
import { textOf } from '../../config/yaml/file.js';
import { readStream } from '../../fetch/stream.js';
import { find, word } from '../../i18n/message.js';
import { type AddedSource, addSources, UnreadableAddress } from '../../manage/add.js';
import { handleOn } from '../../manage/handle.js';
import type { Kind } from '../../model/source-keys.js';
import { sayOutcome } from '../outcome.js';
import { type ConfigOption, settingsOf, suggest } from '../setup.js';
import { fail, say, showProgress } from '../terminal.js';

interface AddFlags extends ConfigOption {
  as?: Kind;
  title?: string;
  select?: string;
  ca?: string;
}

export async function add(words: string[], options: AddFlags): Promise<void> {
  const [node, { config: _, as, ...flags }] = [handleOn(settingsOf(options)), options];
  const keys = Object.fromEntries(Object.entries(flags).filter(([name, value]) => value || name === 'select'));
  const typed = words.includes('-') ? await withStandardInput(words) : words;
  if (typed.length === 0) throw new UsageError('standard input has no address');
  const outcome = await addSources(node, withProgress(typed), { as, keys }, (error, address) => {
    const fault = error instanceof UnreadableAddress ? withAdvice(error) : error;
    if (typed.length === 1 || !(fault instanceof HinadError)) throw fault;
    fail(error instanceof UnreadableAddress ? fault.message : `${hideCredentials(address)}: ${fault.message}`);
  });
  for (const added of outcome.added) {
    const { kind, label } = added.source;
    if (added.isNew) say(`Added ${label} to the ${kind}s in ${node.settings.file} (${added.summary ?? 'as asked'}).`);
    else say(`${label} is already among the ${kind}s.`);
    if (!added.isNew && Object.keys(keys).length > 0)
      say('Nothing was changed. To change its settings, use `hinad set`.');
    for (const other of added.alsoAmong ?? []) say(`It is also among the ${other}s.`);
  }
  const fresh = outcome.added.filter(({ isNew }) => isNew);
  if (fresh.length > 0) sayOutcome(outcome);
  for (const added of fresh) {
    const check = outcome.checks.find(({ url }) => url === added.source.label);
    if (added.source.kind === 'peer' && (!check?.blocks || check.dropped.untrusted)) adviseOnPeer(added, options);
  }
}

/** `-` stands for the lines of standard input. Empty lines and comments are passed over. */
async function withStandardInput(words: string[]): Promise<string[]> {
  const lines = textOf(await readStream(process.stdin, MIB)).split('\n');
  const addresses = lines.map((line) => line.trim()).filter((line) => line && !line.startsWith('#'));
  return words.flatMap((item) => (item === '-' ? addresses : item));
}

function* withProgress(addresses: readonly string[]): Generator<string> {
  for (const [index, address] of addresses.entries()) {
    showProgress(
      `Looking at ${hideCredentials(address)}${addresses.length > 1 ? ` (${index + 1} of ${addresses.length})` : ''}…`,
    );
    yield address;
  }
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
