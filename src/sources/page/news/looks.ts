// Compares looks at a page that are a moment apart. What differs between them is noise.
import { groupBy } from '../../../base/group.js';
import { align } from './align.js';
import { isItem, isPicture, type KnownLine, parentOf, runsOf } from './lines.js';
import { ANY_TEXT, commonTemplate, shapeOf } from './template.js';

/** How the later looks differ from the first. The lines are those of the first look. */
export interface Variation {
  /** The lines that are generated for each request, each with the template of its texts. */
  random: Map<KnownLine, string>;
  /** The lines of lists that are picked at random, even lines that happen to be in every look. */
  inRandomLists: Set<KnownLine>;
  /** The lines that a later look has nothing like. They may be news that only some servers have yet. */
  missing: Set<KnownLine>;
  /** The keys of the lines that only a later look has. */
  laterKeys: Set<string>;
  /** The places where a later look has a new text. */
  places: Set<string>;
}

/** A line is random only if a later look has a new text in its place. One from `before` may come from a stale cache. */
export function variationOf(
  before: readonly KnownLine[],
  [first = [], ...later]: readonly (readonly KnownLine[])[],
  keyOf: (line: KnownLine) => string,
): Variation {
  const variation: Variation = {
    random: new Map(),
    inRandomLists: new Set(),
    missing: new Set(),
    laterKeys: new Set(),
    places: new Set(),
  };
  if (later.length === 0) return variation;
  const { random, inRandomLists, missing, laterKeys, places } = variation;
  const known = new Set(before.map(keyOf));

  for (const { before: line, after, isSame } of later.flatMap((look) => align(first, look, { keyOf }))) {
    if (isSame) continue;
    const unseen = after && !known.has(keyOf(after)) ? after : undefined;
    if (after) laterKeys.add(keyOf(after));
    if (unseen) places.add(unseen.place);
    if (!line) continue;
    if (unseen) random.set(line, commonTemplate(random.get(line) ?? shapeOf(line.text), shapeOf(unseen.text)));
    if (!unseen || random.get(line) === ANY_TEXT || isPicture(line)) missing.add(line);
  }

  // Where lines differ from each other only in their numbers, as prices do, other numbers mean another item.
  for (const [, lines] of groupBy([...random.keys()], ({ text, place }) => `${place} ${shapeOf(text)}`))
    if (lines.length > 1) for (const line of lines) missing.add(line);

  const lists = unstableLists(first, missing).filter(([line]) => line && places.has(line.place));
  for (const line of lists.flat()) {
    inRandomLists.add(line);
    random.set(line, ANY_TEXT);
  }
  return variation;
}

/** The lists of which half is missing. A list is a run of lines in one place, or one field of a run of records. */
function unstableLists(lines: readonly KnownLine[], missing: ReadonlySet<KnownLine>): KnownLine[][] {
  const lacks = (list: readonly KnownLine[], least: number, share = 1 / 2) =>
    list.filter((line) => missing.has(line)).length >= Math.max(least, share * list.length);
  const records = runsOf(lines, parentOf).filter((run) => lacks(run, 4, 1 / 3));
  return [
    ...runsOf(lines).filter((run) => lacks(run, run.some(isItem) ? 2 : 3)),
    ...records.flatMap((run) =>
      groupBy(run, ({ place }) => place).flatMap(([, list]) => (lacks(list, 2) ? [list] : [])),
    ),
  ];
}
