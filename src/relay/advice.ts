import type { OriginCount } from '../formats/records/status.js';
import { oneLine, plural, shellWord, truncate } from '../formats/text.js';
import { parseAddress } from './page-key.js';

const MAX_LISTED = 10;

/** What to tell an operator whose antenna is empty for want of trust. `flags` end the suggested command. */
export function adviseOnTrust(origins: readonly OriginCount[], flags: readonly string[]): string {
  const lines = origins
    .slice(0, MAX_LISTED)
    .map(({ url, blocks }) => `  ${truncate(oneLine(url), 200)} (${plural(blocks, 'block')})`);
  if (origins.length > MAX_LISTED) lines.push(`  and ${origins.length - MAX_LISTED} more`);
  // A stranger chooses this text. With a star in it, the command would trust far more than one origin.
  const example = origins.find(({ url }) => url.length <= 200 && parseAddress(url) && !url.includes('*'))?.url ?? 'URL';
  return [
    'The antenna is empty because no origin seen so far is trusted. These were seen:',
    ...lines,
    `To allow one, run: hinad trust allow ${[oneLine(example), ...flags].map(shellWord).join(' ')}`,
  ].join('\n');
}
