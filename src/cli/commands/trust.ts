import { UsageError } from '../../base/errors.js';
import { findSettings, hasSettings, loadSettings } from '../../config/settings.js';
import { addRules } from '../../config/trust-files.js';
import { plural, withCommas } from '../../i18n/numbers.js';
import { addRule, type OriginRule, originsSeen, removeRule } from '../../manage/trust-rules.js';
import type { OriginSeen, SignatureState } from '../../model/origin.js';
import { inspect, viewNode } from '../../node/inspect.js';
import type { Verb } from '../../relay/trust-list.js';
import { describeRule } from '../../relay/written-rules.js';
import { adviseIfEmpty, type ConfigOption, loadSetup, suggest } from '../setup.js';
import { listCounts, print, say, table, warn } from '../terminal.js';

const SIGNATURES: Record<SignatureState, string> = {
  unsigned: 'unsigned',
  signed: 'signed, no key pinned',
  matching: 'signature matches',
  wrong: 'signature does not match',
  missing: 'signature missing',
};

export async function listOrigins(options: ConfigOption): Promise<void> {
  const edition = await inspect(loadSetup(options), (edition) => edition);
  const rows = originsSeen({ edition }).map((origin) => [
    summarise(origin.verdicts),
    origin.blocks,
    origin.url,
    origin.peers.map(({ name }) => name).join(', '),
    summariseSignatures(origin),
  ]);
  if (rows.length > 0) print(table([['VERDICT', 'BLOCKS', 'ORIGIN', 'VIA', 'SIGNATURE'], ...rows]));
  else
    say(
      'No origins have been seen yet. They come with the blocks that `hinad sync` or `hinad serve` fetches from peers.',
    );
  adviseIfEmpty(edition, options);
}

/** The one word that holds for all blocks, or else the counts. */
function summarise(counts: Record<string, number>): string {
  const names = Object.keys(counts);
  return names.length === 1 ? String(names[0]) : listCounts(counts);
}

function summariseSignatures({ signatures, verdicts }: OriginSeen): string {
  if (verdicts.own) return 'our own origin, so no key is needed';
  const entries = Object.entries(signatures).map(([state, count]) => [SIGNATURES[state as SignatureState], count]);
  return summarise(Object.fromEntries(entries));
}

interface RuleFlags extends ConfigOption, Omit<OriginRule, 'url'> {
  trust?: string;
}

export async function addTrust(verb: Verb, url: string, flags: RuleFlags & { pin?: boolean }): Promise<void> {
  const { via, key, pin, trust, config } = flags;
  const asked = { url, ...(via && { via }), ...(key !== undefined && { key }) };
  if (trust !== undefined && config === undefined && !hasSettings()) {
    if (pin)
      throw new UsageError('--pin checks the key against the blocks of a node, so name its settings with --config');
    const { file, added } = await addRules(trust, verb, [asked]);
    return say(
      added > 0 ? `Added the rule to ${file}. With no node here, it was not tried.` : `${url} has this rule already.`,
    );
  }

  const node = await viewNode(loadSetup(flags));
  const added = await addRule(node, verb, asked, { pin: pin ? 'typed' : undefined, path: trust });
  const { rule, file, isNew, held, matched, warnings } = added;
  const [done, does] = verb === 'allow' ? ['Allowed', 'admits'] : ['Denied', 'keeps out'];
  const effect = `${does} ${withCommas(matched)} of the ${plural(held, 'block')} held from it`;
  if (!isNew)
    say(`${describeRule(rule)} is already ${done.toLowerCase()}. The rule ${held > 0 ? effect : `${does} 0 blocks`}.`);
  else if (matched > 0) say(`${done} ${describeRule(rule)} in ${file}. The rule ${effect}.`);
  else say(`The rule for ${describeRule(rule)} is now in ${file}, but it ${held > 0 ? effect : `${does} 0 blocks`}.`);
  warn(warnings);
  if (!isNew || matched > 0) return;

  const parts = [...(via ?? []).flatMap((name) => ['--via', name]), ...(rule.key ? ['--key', rule.key] : [])];
  const words = [url, '--only', verb, ...parts, ...(trust ? ['--trust', trust] : [])];
  say(`If it is a mistake, take it back: ${suggest(['trust', 'remove', ...words], flags)}`);
}

export async function removeTrust(
  url: string,
  { via, key, only, ...flags }: RuleFlags & { only?: Verb },
): Promise<void> {
  const path = flags.trust ?? loadSettings(findSettings(flags.config)).trust;
  const { removed, warnings } = await removeRule(path, { url, via, key }, only);
  for (const { verb, rule, file } of removed) say(`Removed the ${verb} rule ${describeRule(rule)} from ${file}.`);
  warn(warnings);
}
