import { oneLine, shellWord, truncate } from '../base/text.js';
import { msg, type Text } from '../i18n/message.js';
import { plural } from '../i18n/numbers.js';
import type { OriginSeen } from '../model/origin.js';
import type { OriginCount } from '../model/status.js';
import { isExactUrl } from './url-pattern.js';

const MAX_LISTED = 10;
const MAX_NOTES = 5;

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
export function notesOnOrigins(origins: readonly OriginSeen[]): Text[] {
  const notes = origins.flatMap(({ url, unrelayed, verdicts, signatures }) => {
    // Blocks that no relay has touched, and that have our origin.
    if (verdicts.own) return unrelayed > 0 ? [msg('same-node-url')] : [];
    const note = (code: 'signature-wrong' | 'signature-missing', count = 0) =>
      count > 0 ? [msg(code, { count, url: truncate(oneLine(url), 200) })] : [];
    return [...note('signature-wrong', signatures.wrong), ...note('signature-missing', signatures.missing)];
  });
  return notes.slice(0, MAX_NOTES);
}
