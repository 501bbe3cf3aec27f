import { UsageError } from '../../base/errors.js';
import { leadingHost } from '../../base/schemeless.js';
import type { Block } from '../../formats/antenna/hina-di/block.js';
import { msg, word } from '../../i18n/message.js';
import { withKnownScheme } from '../../manage/choose.js';
import type { SignatureState } from '../../model/origin.js';
import { inspect } from '../../node/inspect.js';
import { policyOf } from '../../node/setup.js';
import type { SourceState } from '../../node/source-state.js';
import { isPrivate } from '../../publish/followed.js';
import { type Criterion, decidingCriterion } from '../../relay/choose.js';
import { type DropReason, Judge } from '../../relay/judge.js';
import { pageKey, pageKeyOf } from '../../relay/page-key.js';
import { isUnrelayed } from '../../relay/peer-origins.js';
import { type ConfigOption, loadSetup, warnOfLeftOut } from '../setup.js';
import { fail, print } from '../terminal.js';

const REASONS: Record<DropReason, string> = {
  malformed: 'it is not valid Hina-Di',
  'duplicate-field': 'it has a field twice',
  'no-url': 'it has no URL',
  'bad-url': 'its URL is no address of a page',
  'no-authorized': 'it lacks Authorized or Authorized-url',
  own: 'it is our own block, relayed back to us',
  denied: 'a deny rule matches it',
  untrusted: 'no allow rule matches it',
  expired: 'its Expires has passed',
  future: 'it is dated over an hour ahead',
  'too-many-hops': 'it has been relayed as often as relay.maxHops allows',
  'checked-here': 'the settings have rules for this page, so only our own check counts',
  superseded: 'it comes from a feed, and we check the page ourselves',
};

const SIGNATURES: Partial<Record<SignatureState, string>> = {
  matching: 'its signature matches the key of its origin',
  wrong: 'its signature does not match the key of its origin',
  missing: 'its signature is missing, though a rule names a key for its origin',
};

const OLD_LIRS_RECORD = "it is a LIRS record, detected over 7 days ago, whose origin is not its peer's";

const CRITERIA: Record<Criterion | 'same', string> = {
  modified: 'the winner has a later Last-Modified',
  success: 'it tells of a failed check, and the winner of a good one',
  detected: 'the winner has a later Last-Modified-Detected',
  chain: "the winner's Method still names its GET, HEAD or FILE",
  hops: 'the winner came in fewer hops',
  bytes: 'the two tie, and the winner has the lower bytes',
  same: 'the winner is the same block',
};

export async function explain(url: string, options: ConfigOption): Promise<void> {
  if (pageKey(url) === undefined && !leadingHost(url)) throw new UsageError(`${url} is not the full address of a page`);
  const setup = loadSetup(options);
  const { edition, states } = await inspect(setup, ({ edition, states }) => ({ edition, states: states.all }));
  warnOfLeftOut(states);
  const blocksFor = ({ latest }: SourceState, key?: string) =>
    key === undefined ? [] : [...(latest?.content.blocks ?? [])].filter((block) => pageKeyOf(block) === key);
  const isKnown = (address: string) => states.some((state) => blocksFor(state, pageKey(address)).length > 0);
  const key = pageKey(withKnownScheme(url, isKnown));
  const winner = key === undefined ? undefined : edition.winnerFor(key);

  const policy = policyOf(setup, edition.now);
  const explanations = states.flatMap((state) => {
    const judge = new Judge(policy, state);
    const verdictOn = (block: Block) => {
      if (block === winner?.block) return 'published';
      if (isPrivate(state.source)) return 'left out: it is private';
      if (state.givenUpAt <= edition.now) return 'left out: its peer has been silent for longer than keepFor';
      const reason = judge.judge(block);
      if (reason === 'expired' && block.expires === undefined) return `dropped (expired): ${OLD_LIRS_RECORD}`;
      if (reason === 'own' && isUnrelayed(block))
        return `dropped (own): ${state.name} checked it, but ${word(msg('same-node-url'))}`;
      if (reason) return `dropped (${reason}): ${block.fault?.message ?? REASONS[reason]}`;
      return `dropped (superseded): ${CRITERIA[(winner && decidingCriterion(winner, { block, own: state.own })) ?? 'same']}`;
    };
    return blocksFor(state, key).map((block) => {
      const sender = state.own ? `our own check (${state.name})` : `${state.name}, line ${block.line}`;
      const signature = state.own ? undefined : SIGNATURES[setup.trust.signatureOf(block)];
      const verdict = signature ? `${verdictOn(block)}; ${signature}` : verdictOn(block);
      const fields = block.fields().map(([name, value]) => `\n    ${name}: ${value}`);
      return { isWinner: block === winner?.block, text: `From ${sender}: ${verdict}${fields.join('')}` };
    });
  });

  if (explanations.length === 0) return fail(`No source has a block for ${url}`);
  explanations.sort((a, b) => Number(b.isWinner) - Number(a.isWinner));
  print(explanations.map(({ text }) => text).join('\n\n'));
}
