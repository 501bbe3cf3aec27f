// The commands `set`, `move` and `remove`.
import { UsageError } from '../../base/errors.js';
import { hideCredentials } from '../../base/url.js';
import { fromWords } from '../../config/typed-values.js';
import { idsOf, pagesNamed, sourcesAt, sourcesNamed } from '../../manage/choose.js';
import { changeSources, removeSources } from '../../manage/edit.js';
import { handleOn } from '../../manage/handle.js';
import { addressOf } from '../../manage/records.js';
import type { Source } from '../../model/source.js';
import { publicIdOf } from '../../model/source-id.js';
import { keyNamed, type Values } from '../../model/source-keys.js';
import { describeRule } from '../../relay/written-rules.js';
import { sayOutcome } from '../outcome.js';
import { type ConfigOption, settingsOf, suggest } from '../setup.js';
import { say } from '../terminal.js';

export async function set(choice: string, words: string[], options: ConfigOption): Promise<void> {
  const pairs = words.map((word): [string, string] => {
    const [, key, text = ''] = /^([\w.-]+)=(.*)$/s.exec(word) ?? [];
    if (key === undefined) throw new UsageError('give each setting as KEY=VALUE, or as KEY= to remove it');
    return [key, text];
  });
  const settings = settingsOf(options);
  const outcome = await changeSources(handleOn(settings), idsOf(sourcesNamed(choice, settings), choice, settings), {
    keys: (written, { kind }) => fromWords(pairs, kind, written),
  });
  for (const { before, keys } of outcome.edits)
    say([`Changed ${before.label} in ${settings.file}:`, ...describeKeys(before, keys)].join('\n'));
  for (const { verb, rule, file } of outcome.renamedRules)
    say(`The ${verb} rule ${describeRule(rule)} in ${file} now uses the new name.`);
  sayOutcome(outcome);
}

interface MoveOptions extends ConfigOption {
  keepCredentials?: boolean;
  dropCredentials?: boolean;
}

export async function move(from: string, to: string, options: MoveOptions): Promise<void> {
  const settings = settingsOf(options);
  const credentials = options.keepCredentials ? 'keep' : options.dropCredentials ? 'drop' : undefined;
  // An address that no source has may be the one that a page is checked at.
  const checkedThere = sourcesAt(from, settings).length > 0 ? [] : pagesNamed(from, settings);
  const key = checkedThere.length > 0 ? 'check' : 'url';
  const sources = key === 'check' ? checkedThere : sourcesNamed(from, settings);
  const outcome = await changeSources(handleOn(settings), idsOf(sources, from, settings), {
    move: { to, key, credentials },
  });
  const oldAddress = (source: Source) => (key === 'url' ? addressOf(source) : hideCredentials(from));
  for (const { before } of outcome.edits)
    say(
      `Moved the ${before.kind} ${oldAddress(before)} to ${hideCredentials(to)} in ${settings.file}, with its history.`,
    );
  if (credentials === 'drop') say('It now has no auth, and no headers but User-Agent, Accept and Accept-Language.');
  sayOutcome(outcome);
  for (const { before, after } of outcome.edits) {
    const moved = key === 'url' ? publicIdOf(after.id) : hideCredentials(to);
    say(`To take it back, run: ${suggest(['move', moved, oldAddress(before)], options)}`);
  }
}

export async function remove(choice: string, options: ConfigOption): Promise<void> {
  const settings = settingsOf(options);
  const outcome = await removeSources(handleOn(settings), idsOf(sourcesNamed(choice, settings), choice, settings));
  for (const { source, written, storedAs } of outcome.removed) {
    say(`Removed ${source.label} from the ${source.kind}s in ${settings.file}.`);
    const { url: _, ...keys } = written;
    const lines = describeKeys(source, keys);
    if (lines.length > 0)
      say(['These keys went with it, and adding it again does not bring them back:', ...lines].join('\n'));
    if (source.kind === 'peer')
      say(
        `Trust rules are as they were. Any with "via: ${source.name}" would hold for a later peer of that name. \`hinad unlink\` removes a peer with its rules.`,
      );
    // If a remaining source has the same address, the suggested command must use the id.
    const isShared = sourcesAt(addressOf(source), settings).length > outcome.removed.length;
    const command = suggest(['forget', isShared ? publicIdOf(storedAs) : addressOf(source)], options);
    say(`Its data stays for 30 days. To delete it now, run: ${command}`);
  }
  sayOutcome(outcome);
}

/** A line for each key, with no secrets. */
function describeKeys({ kind }: Source, values: Values): string[] {
  return Object.entries(values).map(([name, value]) => {
    if (value === undefined) return `  ${name}: (removed)`;
    if (keyNamed(kind, name)?.isSecret) return `  ${name}: (set)`;
    return `  ${name}: ${JSON.stringify(typeof value === 'string' ? hideCredentials(value) : value)}`;
  });
}
