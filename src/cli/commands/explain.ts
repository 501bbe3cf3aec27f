import { policyOf } from '../../daemon/compose.js';
import { inspect } from '../../daemon/inspect.js';
import { UsageError } from '../../formats/errors.js';
import type { Block } from '../../formats/hina-di/block.js';
import { type Criterion, decidingCriterion } from '../../relay/choose.js';
import { type DropReason, Judge } from '../../relay/judge.js';
import { pageKey, pageKeyOf } from '../../relay/page-key.js';
import { type ConfigOption, loadSetup } from '../setup.js';
import { fail, print } from '../terminal.js';

const REASONS: Record<Exclude<DropReason, 'superseded'>, string> = {
  malformed: 'it is not valid Hina-Di',
  'duplicate-field': 'it has a field twice',
  'no-url': 'it has no URL',
  'bad-url': 'its URL is no address of a page',
  'no-authorized': 'it lacks Authorized or Authorized-url',
  own: 'it is our own word, come back',
  denied: 'a deny rule matches it',
  untrusted: 'no allow rule matches it',
  expired: 'its Expires has passed',
  future: 'it is dated over an hour ahead',
  'too-many-hops': 'it has been relayed as often as relay.maxHops allows',
};

const CRITERIA: Record<Criterion | 'same', string> = {
  modified: 'the winner has a later Last-Modified',
  detected: 'the winner has a later Last-Modified-Detected',
  chain: "the winner's Method still names its GET, HEAD or FILE",
  hops: 'the winner came in fewer hops',
  bytes: 'the two tie, and the winner has the lower bytes',
  same: 'the winner is the same block',
};

export async function explain(url: string, options: ConfigOption): Promise<void> {
  const key = pageKey(url);
  if (key === undefined) throw new UsageError(`${url} is not the full address of a page`);
  const setup = loadSetup(options);
  const { holdings, edition } = await inspect(setup);
  const winner = edition.winnerFor(key);

  const accounts = holdings.flatMap((holding) => {
    const judge = new Judge(policyOf(setup, edition.now), holding);
    const verdictOn = (block: Block) => {
      if (block === winner?.block) return 'published';
      if (holding.givenUpAt <= edition.now) return 'left out: its peer has been silent for longer than keepFor';
      const reason = judge.judge(block) ?? 'superseded';
      if (reason !== 'superseded') return `dropped (${reason}): ${block.fault?.message ?? REASONS[reason]}`;
      return `dropped (superseded): ${CRITERIA[(winner && decidingCriterion(winner, { block, own: holding.own })) ?? 'same']}`;
    };
    const blocks = holding.reading?.content.blocks.filter((block) => pageKeyOf(block) === key) ?? [];
    return blocks.map((block) => {
      const sender = holding.own ? `our own check (${holding.name})` : `${holding.name}, line ${block.line}`;
      const fields = block.fields().map(([name, value]) => `\n    ${name}: ${value}`);
      return { isWinner: block === winner?.block, text: `From ${sender}: ${verdictOn(block)}${fields.join('')}` };
    });
  });

  if (accounts.length === 0) return fail(`No source has a block for ${url}`);
  print(
    accounts
      .sort((a, b) => Number(b.isWinner) - Number(a.isWinner))
      .map(({ text }) => text)
      .join('\n\n'),
  );
}
