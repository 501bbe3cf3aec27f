import { findSettings, loadSettings } from '../../config/settings.js';
import { addAllowRules } from '../../config/trust-files.js';
import { policyOf } from '../../daemon/compose.js';
import { inspect } from '../../daemon/inspect.js';
import { Judge } from '../../relay/judge.js';
import { adviseIfEmpty, type ConfigOption, loadSetup } from '../setup.js';
import { listCounts, print, say, table } from '../terminal.js';

/** A block that was dropped for any later reason had passed the trust lists. */
const BEFORE_TRUST = ['malformed', 'duplicate-field', 'no-url', 'bad-url'];
const OF_TRUST = ['own', 'denied', 'untrusted'];

export async function listOrigins(options: ConfigOption): Promise<void> {
  const setup = loadSetup(options);
  const inspection = await inspect(setup);
  const origins = new Map<string, { blocks: number; verdicts: Record<string, number>; peers: Set<string> }>();

  for (const holding of inspection.holdings.filter(({ own }) => !own)) {
    const judge = new Judge(policyOf(setup, inspection.edition.now), holding);
    for (const block of holding.reading?.content.blocks ?? []) {
      const reason = judge.judge(block) ?? '';
      if (!block.origin || BEFORE_TRUST.includes(reason)) continue;
      const verdict = OF_TRUST.includes(reason) ? reason : 'allowed';
      const seen = origins.get(block.origin.url) ?? { blocks: 0, verdicts: {}, peers: new Set() };
      origins.set(block.origin.url, seen);
      seen.blocks++;
      seen.verdicts[verdict] = (seen.verdicts[verdict] ?? 0) + 1;
      seen.peers.add(holding.name);
    }
  }

  const rows = [...origins]
    .sort(([, a], [, b]) => b.blocks - a.blocks)
    .map(([url, { blocks, verdicts, peers }]) => {
      const names = Object.keys(verdicts);
      return [names.length === 1 ? String(names[0]) : listCounts(verdicts), blocks, url, [...peers].join(', ')];
    });
  if (rows.length > 0) print(table([['VERDICT', 'BLOCKS', 'ORIGIN', 'VIA'], ...rows]));
  else
    say(
      'No origins have been seen yet. They come with the blocks that `hinad sync` or `hinad serve` fetches from peers.',
    );
  adviseIfEmpty(inspection, options);
}

interface AllowOptions extends ConfigOption {
  via?: string[];
  key?: string;
  trust?: string;
}

export function allowOrigin(url: string, { via, key, trust, config }: AllowOptions): void {
  const path = trust ?? loadSettings(findSettings(config)).trust;
  const { file, added } = addAllowRules(path, [via || key ? { url, ...(via && { via }), ...(key && { key }) } : url]);
  say(added > 0 ? `Allowed ${url} in ${file}. A running node takes it up by itself.` : `${url} is already allowed.`);
}
