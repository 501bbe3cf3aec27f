import { oneLine, shellWord, truncate } from '../base/text.js';
import { plural } from '../i18n/numbers.js';
import type { OriginSeen } from '../model/origin.js';
import type { OriginCount } from '../model/status.js';
import { isExactUrl } from './url-pattern.js';

const MAX_LISTED = 10;
const MAX_NOTES = 5;

/** Of a peer with blocks that no relay has touched, and that have our origin. */
export const SAME_URL =
  'it has the same node.url as this node, so its own blocks are dropped as ours; one of the two must change node.url';

/** What to tell an operator whose antenna is empty for want of trust. `flags` end the suggested command. */
export function adviseOnTrust(origins: readonly OriginCount[], flags: readonly string[]): string {
  const lines = origins
    .slice(0, MAX_LISTED)
    .map(({ url, blocks }) => `  ${truncate(oneLine(url), 200)} (${plural(blocks, 'block')})`);
  if (origins.length > MAX_LISTED) lines.push(`  and ${origins.length - MAX_LISTED} more`);
  // A stranger chooses this text. With a star in it, the command would trust far more than one origin.
  const example = origins.find(({ url }) => url.length <= 200 && isExactUrl(url))?.url ?? 'URL';
  return [
    'The antenna is empty because no origin seen so far is trusted. These were seen:',
    ...lines,
    `To allow one, run: hinad trust allow ${[oneLine(example), ...flags].map(shellWord).join(' ')}`,
  ].join('\n');
}

/** What is amiss with the origins that one peer brings. */
export function notesOnOrigins(origins: readonly OriginSeen[]): string[] {
  const notes = origins.flatMap(({ url, unrelayed, verdicts, signatures }) => {
    if (verdicts.own) return unrelayed > 0 ? [SAME_URL] : [];
    const blocks = (count: number) => `${plural(count, 'block')} of ${truncate(oneLine(url), 200)}`;
    return [
      ...(signatures.wrong ? [`the signature of ${blocks(signatures.wrong)} does not match the trusted key`] : []),
      ...(signatures.missing ? [`the signature is missing from ${blocks(signatures.missing)}`] : []),
    ];
  });
  return notes.slice(0, MAX_NOTES);
}
