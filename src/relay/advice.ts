import { oneLine, shellWord, truncate } from '../base/text.js';
import { msg, type Text } from '../i18n/message.js';
import { plural } from '../i18n/numbers.js';
import { failsPinnedKey, type OriginSeen } from '../model/origin.js';
import type { OriginCount } from '../model/status.js';
import { urlKey } from './page-key.js';
import { isExactUrl } from './url-pattern.js';

const MAX_LISTED = 10;
const MAX_NOTES = 5;
/** A rule is suggested for at most this many of a peer's untrusted origins. */
const MAX_SUGGESTED = 3;
/** Only a peer's busiest origins are considered, since it may invent one for every block. */
const MAX_CONSIDERED = 100;
/** A longer command is left out, since notes are truncated and half a command would do the wrong thing. */
const MAX_COMMAND = 160;

/**
 * Advises an operator whose antenna is empty because nothing is trusted. `flags` are added to the suggested command.
 */
export function adviseOnTrust(origins: readonly OriginCount[], flags: readonly string[]): string {
  const lines = origins
    .slice(0, MAX_LISTED)
    .map(({ url, blocks }) => `  ${truncate(oneLine(url), 200)} (${plural(blocks, 'block')})`);
  if (origins.length > MAX_LISTED) lines.push(`  and ${origins.length - MAX_LISTED} more`);
  // A peer controls this URL. If it had a star in it, the command would trust far more than one origin.
  const example = origins.find(({ url }) => url.length <= 200 && isExactUrl(url))?.url ?? 'URL';
  return [
    'The antenna is empty because no origin seen so far is trusted. These were seen:',
    ...lines,
    `To allow one, run: hinad trust allow ${[oneLine(example), ...flags].map(shellWord).join(' ')}`,
  ].join('\n');
}

/** Reports problems with the origins that one peer brings. */
export function notesOnOrigins(origins: readonly OriginSeen[]): Text[] {
  const notes = origins.flatMap(({ url, unrelayed, verdicts, signatures, altered = 0 }) => {
    // A peer that sends unrelayed blocks under our origin is configured with the same URL as this node.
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
 * Reports the origins that a peer relays and that no rule allows. When a friend starts leaving its checks to a third
 * antenna, its pages arrive under that antenna's origin, and would otherwise vanish silently. `seen` returns the
 * origins of all peers.
 */
export function notesOnUntrusted(
  brought: readonly OriginSeen[],
  peer: string,
  seen: () => readonly OriginSeen[],
): Text[] {
  const relayed = brought.filter(
    (origin) => origin.verdicts.untrusted && origin.blocks > origin.unrelayed && !failsPinnedKey(origin),
  );
  if (relayed.length === 0) return [];
  const admitted = new Set(seen().flatMap(({ url, verdicts }) => (verdicts.allowed ? urlKey(url) : [])));
  const untrusted = relayed.slice(0, MAX_CONSIDERED).filter(({ url }) => !admitted.has(urlKey(url)));
  return untrusted.slice(0, MAX_SUGGESTED).map((origin) => {
    const command = allowCommand(origin, peer)?.map(shellWord).join(' ');
    const note = msg('takes-word', { count: origin.verdicts.untrusted ?? 0, url: truncate(oneLine(origin.url), 120) });
    return command && command.length <= MAX_COMMAND
      ? { code: 'to-allow', values: { note, command: `hinad ${command}`, url: origin.url } }
      : note;
  });
}

/** Whether to suggest a rule for an origin. One with a star in its URL is not suggested, since it would match many. */
export const canAllow = (origin: OriginSeen): boolean =>
  Boolean(origin.verdicts.untrusted) && !failsPinnedKey(origin) && isExactUrl(origin.url);

/** Returns the arguments of the command that trusts an origin as narrowly as possible. */
export function allowCommand(origin: OriginSeen, peer: string): string[] | undefined {
  if (!canAllow(origin)) return undefined;
  return ['trust', 'allow', oneLine(origin.url), ...(origin.signatures.signed ? ['--pin'] : ['--via', peer])];
}
