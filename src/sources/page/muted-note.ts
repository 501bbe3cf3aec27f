// The notes in the status about a page's muted places.
import { quote } from '../../base/text.js';
import { msg, type Text } from '../../i18n/message.js';
import type { KnownLine } from './news/lines.js';
import { MARK_LIFETIME } from './news/marks.js';
import { mutedPlaces } from './news/named-places.js';
import { shapeOf } from './news/template.js';
import { shownText } from './snapshot.js';

const MAX_NAMED = 3;

/** The keys are part of the store's format. */
export interface MutedNote {
  /** The first few places, each with the time when it is unmuted unless it changes again. */
  places: { note: Text; until: number }[];
  /** How many others there are. */
  more: number;
}

export function mutedNoteOf(lines: readonly KnownLine[]): MutedNote | undefined {
  const all = mutedPlaces(lines).flatMap(([line]) => line ?? []);
  if (all.length === 0) return undefined;
  const places = all.slice(0, MAX_NAMED).map((line) => {
    // The numbers are masked, since they may be a session's id or the node's own address.
    const text = quote(shapeOf(shownText(line), '#'));
    const note =
      line.mark?.muted === 'numbers' ? msg('counter-muted', { counter: text }) : msg('line-muted', { line: text });
    return { note, until: (line.mark?.movedAt ?? 0) + MARK_LIFETIME };
  });
  return { places, more: all.length - places.length };
}

/** The status is public, so it quotes no page that needs a login or asks not to be quoted. */
export function mutedNotes(muted: MutedNote | undefined, isQuotable: boolean, now: number): Text[] {
  const notes = muted?.places.flatMap(({ note, until }) => (until > now ? [note] : [])) ?? [];
  if (!muted || notes.length === 0) return [];
  if (!isQuotable) return [msg('counter-unquoted')];
  return muted.more > 0 ? [...notes, msg('more-muted', { count: muted.more })] : notes;
}
