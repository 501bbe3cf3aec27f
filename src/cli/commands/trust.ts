import { UsageError } from '../../base/errors.js';
import { hasSettings } from '../../config/settings.js';
import { toWallTime } from '../../formats/date/format.js';
import { type Message, word } from '../../i18n/message.js';
import { plural, withCommas } from '../../i18n/numbers.js';
import { handleOn } from '../../manage/handle.js';
import { showOrigin } from '../../manage/origin-key.js';
import { type OriginRecord, originRecords, peersBringing } from '../../manage/origins.js';
import { addRules } from '../../manage/trust-lists.js';
import { addRule, fetchKey, type OriginRule, removeOriginRules } from '../../manage/trust-rules.js';
import type { OriginSeen, SignatureState } from '../../model/origin.js';
import { inspect } from '../../node/inspect.js';
import { allowCommand } from '../../relay/advice.js';
import type { Verb } from '../../relay/trust-list.js';
import { describeRule } from '../../relay/written-rules.js';
import { sayOutcome } from '../outcome.js';
import { adviseIfEmpty, type ConfigOption, loadSetup, settingsOf, suggest, warnOfLeftOut } from '../setup.js';
import { listCounts, print, printJson, say, table, warn } from '../terminal.js';

const MAX_OFFERS = 10;
const SIGNATURES: Record<SignatureState, string> = {
  unsigned: 'unsigned',
  signed: 'signed, no key pinned',
  matching: 'signature matches',
  wrong: 'signature does not match',
  missing: 'signature missing',
};

export async function listOrigins(options: ConfigOption & { json?: boolean }): Promise<void> {
  const { edition, origins } = await inspect(loadSetup(options), async (view) => {
    warnOfLeftOut(view.states.all);
    return { edition: view.edition, origins: await originRecords(view, view.edition.origins.list()) };
  });
  if (options.json) return printJson({ origins });
  const rows = origins.map((origin) => {
    const via = origin.peers.map(({ name }) => name).join(', ');
    return [summarise(origin.verdicts), origin.blocks, origin.url, via, summariseSignatures(origin)];
  });
  if (rows.length > 0) print(table([['VERDICT', 'BLOCKS', 'ORIGIN', 'VIA', 'SIGNATURE'], ...rows]));
  else
    say(
      'No origins have been seen yet. They come with the blocks that `hinad sync` or `hinad serve` fetches from peers.',
    );
  const untrusted = origins.filter(({ verdict }) => verdict === 'untrusted');
  for (const origin of untrusted.slice(0, MAX_OFFERS))
    print(`\n${describeOffer(origin, edition.settings.node.timezone, options)}`);
  if (untrusted.length > MAX_OFFERS) say('\n`hinad trust --json` says what the others offer.');
  adviseIfEmpty(edition, options);
}

function describeOffer(origin: OriginRecord, timezone: string, options: ConfigOption): string {
  const { url, name, pages, followed, newest, samples } = origin;
  const command = allowCommand(origin, peersBringing(origin)[0] ?? '');
  return [
    `${showOrigin(url)}${name ? ` (${name})` : ''} offers ${plural(pages, 'page')}, of which you follow ${withCommas(followed)}.`,
    ...(newest ? [`Its newest change is of ${toWallTime(Date.parse(newest), timezone)}.`] : []),
    ...samples.map((title) => `- ${title}`),
    ...(command ? [`To allow it, run: ${suggest(command, options)}`] : []),
  ].join('\n  ');
}

/** The name alone if all blocks have the same one, and otherwise the counts. */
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
  json?: boolean;
}

/** `--trust` also works where there are no settings, as for a list that only `hinad merge` uses. */
const isStandaloneList = ({ trust, config }: RuleFlags) =>
  trust !== undefined && config === undefined && !hasSettings();

const asJson = (warnings: readonly Message[]) =>
  warnings.map((warning) => ({ code: warning.code, message: word(warning) }));

export async function addTrust(verb: Verb, url: string, flags: RuleFlags & { pin?: boolean }): Promise<void> {
  const { via, key, pin, trust } = flags;
  const asked = { url, ...(via && { via }), ...(key !== undefined && { key }) };
  if (trust !== undefined && isStandaloneList(flags)) {
    if (pin)
      throw new UsageError('--pin checks the key against the blocks of a node, so name its settings with --config');
    const { file, added } = await addRules(trust, verb, [asked]);
    if (flags.json) return printJson({ rule: asked, file, isNew: added > 0 });
    return say(
      added > 0 ? `Added the rule to ${file}. With no node here, it was not tried.` : `${url} has this rule already.`,
    );
  }

  const node = handleOn(settingsOf(flags));
  const fetched = pin ? { key: await fetchKey(url, node.settings) } : {};
  const added = await addRule(node, verb, { ...asked, ...fetched }, { isKeyFetched: pin, path: trust });
  const { rule, file, isNew, held, matched, warnings, hits } = added;
  if (flags.json) return printJson({ rule, file, isNew, held, matched, warnings: asJson([...hits, ...warnings]) });
  const [done, does] = verb === 'allow' ? ['Allowed', 'admits'] : ['Denied', 'keeps out'];
  const effect =
    held > 0 ? `${does} ${withCommas(matched)} of the ${plural(held, 'block')} held from it` : `${does} 0 blocks`;
  if (!isNew) say(`${describeRule(rule)} is already ${done.toLowerCase()}. The rule ${effect}.`);
  else if (matched + hits.length > 0) say(`${done} ${describeRule(rule)} in ${file}. The rule ${effect}.`);
  else say(`The rule for ${describeRule(rule)} is now in ${file}, but it ${effect}.`);
  warn([...hits, ...warnings]);
  if (hits.length > 0)
    say('Their entries are hidden while the rule stands. They come back if it is removed within 30 days.');
  sayOutcome(added);
  if (!isNew || (matched > 0 && hits.length === 0)) return;

  const parts = [...(via ?? []).flatMap((name) => ['--via', name]), ...(rule.key ? ['--key', rule.key] : [])];
  const words = [url, '--only', verb, ...parts, ...(trust ? ['--trust', trust] : [])];
  say(`If it is a mistake, take it back: ${suggest(['trust', 'remove', ...words], flags)}`);
}

export async function removeTrust(url: string, flags: RuleFlags & { only?: Verb }): Promise<void> {
  const node = isStandaloneList(flags) ? undefined : handleOn(settingsOf(flags));
  const path = flags.trust ?? node?.settings.trust ?? '';
  const { removed, warnings, outcome } = await removeOriginRules(path, { ...flags, url }, flags.only, node);
  if (flags.json) return printJson({ removed, warnings: asJson(warnings) });
  for (const { verb, rule, file } of removed) say(`Removed the ${verb} rule ${describeRule(rule)} from ${file}.`);
  warn(warnings);
  if (outcome) sayOutcome(outcome);
}
