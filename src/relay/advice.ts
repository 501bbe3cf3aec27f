import { oneLine, shellWord, truncate } from '../base/text.js';
import { msg, type Text } from '../i18n/message.js';
import { plural } from '../i18n/numbers.js';
import { failsPinnedKey, type OriginSeen } from '../model/origin.js';
import type { OriginCount } from '../model/status.js';
import { urlKey } from './page-key.js';
import { isExactUrl } from './url-pattern.js';

const MAX_LISTED = 10;
const MAX_NOTES = 5;
/** Of a peer's busiest untrusted origins. It may make up one for every block. */
const [MAX_OFFERED, MAX_CONSIDERED] = [3, 100];
/** A note is cut to a length, and half a command would be a wrong one. */
const MAX_COMMAND = 160;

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
  const notes = origins.flatMap(({ url, unrelayed, verdicts, signatures, altered = 0 }) => {
    // Blocks that no relay has touched, and that have our origin.
    if (verdicts.own) return unrelayed > 0 ? [msg('same-node-url')] : [];
    const note = (code: 'signature-wrong' | 'signature-altered' | 'signature-missing', count = 0) =>
      count > 0 ? [msg(code, { count, url: truncate(oneLine(url), 200) })] : [];
    return [
      ...note('signature-wrong', (signatures.wrong ?? 0) - altered),
      ...note('signature-altered', altered),
      ...note('signature-missing', signatures.missing),
    ];
  });
  return notes.slice(0, MAX_NOTES);
}

/**
 * The origins that a peer passes on and that no rule admits. A friend that begins to leave its pages to a third antenna
 * sends them under that antenna's origin, and they would vanish with no sign. `seen` gives the origins of all peers.
 */
export function notesOnUntrusted(
  brought: readonly OriginSeen[],
  peer: string,
  seen: () => readonly OriginSeen[],
): Text[] {
  const relayed = brought.filter((one) => one.verdicts.untrusted && one.blocks > one.unrelayed && !failsPinnedKey(one));
  if (relayed.length === 0) return [];
  const admitted = new Set(seen().flatMap(({ url, verdicts }) => (verdicts.allowed ? urlKey(url) : [])));
  const lost = relayed.slice(0, MAX_CONSIDERED).filter(({ url }) => !admitted.has(urlKey(url)));
  return lost.slice(0, MAX_OFFERED).map((origin) => {
    const command = allowCommand(origin, peer)?.map(shellWord).join(' ');
    const note = msg('takes-word', { count: origin.verdicts.untrusted ?? 0, url: truncate(oneLine(origin.url), 120) });
    return command && command.length <= MAX_COMMAND
      ? { code: 'to-allow', values: { note, command: `hinad ${command}`, url: origin.url } }
      : note;
  });
}

/** Whether to offer a rule for an origin. A star in an origin would trust many. */
export const canAllow = (origin: OriginSeen): boolean =>
  Boolean(origin.verdicts.untrusted) && !failsPinnedKey(origin) && isExactUrl(origin.url);

/** The words of the command that trusts an origin as narrowly as can be. */
export function allowCommand(origin: OriginSeen, peer: string): string[] | undefined {
  if (!canAllow(origin)) return undefined;
  return ['trust', 'allow', oneLine(origin.url), ...(origin.signatures.signed ? ['--pin'] : ['--via', peer])];
}
