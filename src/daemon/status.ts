import { toRfc3339OrNull } from '../formats/date/format.js';
import type { Settings } from '../formats/records/settings.js';
import type { SourceStatus, Status } from '../formats/records/status.js';
import { VERSION } from '../formats/version.js';
import type { Composition } from './compose.js';
import type { Holding } from './holding.js';

const MAX_ORIGINS = 50;

export function statusOf(
  { node }: Settings,
  holdings: readonly Holding[],
  composition: Composition | undefined,
  errors: string[] = [],
): Status {
  return {
    version: VERSION,
    node: { url: node.url, name: node.name },
    pages: composition?.edition.winners.length ?? 0,
    errors,
    untrusted: composition?.tally.untrusted().slice(0, MAX_ORIGINS) ?? [],
    sources: holdings.map((holding) => sourceStatus(holding, composition)),
  };
}

function sourceStatus(holding: Holding, composition: Composition | undefined): SourceStatus {
  const { source, health } = holding;
  const blocks = composition?.judged.get(holding) ?? 0;
  const dropped = composition?.tally.drops(holding) ?? {};
  const isGivenUp = holding.reading !== undefined && holding.givenUpAt <= Date.now();
  return {
    kind: source.kind,
    name: source.name,
    url: source.label,
    state: health.failures > 0 ? 'failing' : health.lastSuccess === undefined ? 'waiting' : 'ok',
    lastTry: toRfc3339OrNull(health.lastTry),
    lastSuccess: toRfc3339OrNull(health.lastSuccess),
    nextTry: toRfc3339OrNull(health.nextTry),
    failures: health.failures,
    error: health.error ?? null,
    notes: isGivenUp
      ? ['it has been silent for longer than keepFor, so its blocks are left out']
      : (health.notes ?? []),
    blocks,
    published: Object.values(dropped).reduce((left, count) => left - count, blocks),
    dropped,
  };
}
