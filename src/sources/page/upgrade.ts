// Builds the judge's memory from a store before format 9, which has only a page's text: no places, pictures or bytes.
// Whatever that store did not record is taken from the present page, so that it does not look like a change.
import { digestOf } from '../../base/digest.js';
import { groupBy } from '../../base/group.js';
import { hasSelfClosedIframe } from '../../formats/html/visible-text.js';
import { align } from './news/align.js';
import type { History } from './news/dates.js';
import type { Look } from './news/judge.js';
import { isPicture, type KnownLine, type Memory } from './news/lines.js';
import { withoutRelativeTimes } from './news/relative-times.js';
import { shapeOf, withoutNumbers } from './news/template.js';
import type { PageParts, PartInput } from './parts.js';
import type { PageText } from './snapshot.js';

interface OlderHistory extends History {
  /** The page's former versions. */
  earlier?: { hash: string; lastSeen: number }[];
  /** An id starts with a digest of the line without its numbers. A counter was muted at its third change. */
  counters?: { id: string; changes: number }[];
}

/** Returns undefined for a page with a self-closed iframe, since older releases lost all the text after one. */
export function memoryOfOlder(text: PageText, history: OlderHistory, page: PageParts, look: Look): Memory | undefined {
  if (page.markup.some((markup) => hasSelfClosedIframe(markup.text))) return undefined;
  const { earlier = [], counters = [], checkedAt = 0 } = history;
  const newFrames = [...page.parts].slice(1).filter(([url]) => !text.parts?.[url]);
  const inNewFrames = new Set(newFrames.flatMap(([, part]) => part.lines.map((line) => line.text)));
  const muted = new Set(counters.filter(({ changes }) => changes >= 3).map(({ id }) => id.slice(0, 16)));

  const known = (line: string, place: string): KnownLine => {
    const isCounter =
      muted.size > 0 && muted.has(digestOf(withoutNumbers(withoutRelativeTimes(line), '#')).slice(0, 16));
    const mark = { movedAt: checkedAt, frame: shapeOf(line), moves: [], muted: 'numbers' as const };
    return { text: line, place, since: checkedAt, mark: isCounter ? mark : undefined };
  };
  const steps = align(
    text.lines.map((line) => ({ text: line, place: '?' })),
    look.lines,
    { keyOf: (line) => withoutRelativeTimes(line.text) },
  );
  const wasUnread = (line: KnownLine) => isPicture(line) || inNewFrames.has(line.text);
  const added = steps.flatMap(({ before, after, gap }) =>
    after && !before && !wasUnread(after) ? [{ after, gap }] : [],
  );
  const addedByGap = new Map(groupBy(added, ({ gap }) => gap));
  const lines = steps.flatMap(({ before, after, gap }) => {
    // A removed line most likely had the place of a line that was added in its gap.
    if (before) return known(before.text, (after ?? addedByGap.get(gap)?.shift()?.after)?.place ?? '');
    return after && wasUnread(after) ? known(after.text, after.place) : [];
  });
  // The older list of links includes pictures, so it is kept only if the page has a new link.
  const links = new Set(text.links);
  return {
    lines,
    links: look.links.every((link) => links.has(link)) ? look.links : text.links,
    recent: Object.fromEntries(earlier.map(({ hash, lastSeen }) => [hash, lastSeen])),
    waiting: {},
  };
}

/** The last text of a frame, as a file to use while the frame fails. */
export function fileOfOlder(text: PageText | undefined, url: string): PartInput | undefined {
  const lines = text?.parts?.[url]?.lines.flatMap((line) => (line.leftOut ? [] : line.text)).join('\n');
  return lines ? { url, body: Buffer.from(lines), contentType: 'text/plain; charset=utf-8' } : undefined;
}
