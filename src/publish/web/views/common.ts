import { groupBy } from '../../../base/group.js';
import { memoize } from '../../../base/lazy.js';
import { AGENT, VERSION } from '../../../base/package.js';
import { toRfc3339, toWallTime } from '../../../formats/date/format.js';
import { en } from '../../../i18n/en/pages.js';
import { ja } from '../../../i18n/ja/pages.js';
import { type NodeSettings, publicUrlOf } from '../../../model/settings.js';
import type { Edition } from '../../edition.js';
import type { List } from '../../lists.js';

export const wordsOf = ({ language }: NodeSettings) => ({ en, ja })[language];

/** The relative path from a document up to the top folder. */
export const rootOf = (name: string): string => '../'.repeat(name.split('/').length - 1);

/** The names of a document's pages: `index.html`, `index-2.html` and so on. */
export const pageName = (stem: string, page: number): string => (page === 1 ? `${stem}.html` : `${stem}-${page}.html`);

/** What every template gets. `list` is the one that the document is about. */
export function commonView(
  { settings, now }: Edition,
  name: string,
  policy: string,
  { whole, list = whole }: { whole?: List; list?: List } = {},
) {
  const { node, variables } = settings;
  const root = rootOf(name);
  const [home, place] = [list?.folder === undefined ? '' : list.place, name.slice(0, name.lastIndexOf('/') + 1)];
  const toHome = home === place ? '' : root + home;
  return {
    ...variables,
    variables,
    node,
    document: {
      name,
      url: publicUrlOf(node.url, name),
      base: publicUrlOf(node.url, '.'),
      root,
      home: toHome,
      planet: `${list?.hasFeeds ? toHome : root}planet.html`,
      folder: list?.folder ?? null,
      policy,
    },
    generator: AGENT,
    version: VERSION,
    now: toRfc3339(now),
    hasPlanet: whole?.hasFeeds ?? true,
    t: wordsOf(node),
  };
}

/** The day and the time of day in the node's time zone. */
export function wallClock(time: number, { timezone }: Pick<NodeSettings, 'timezone'>): { day: string; time: string } {
  const text = toWallTime(time, timezone);
  return { day: text.slice(0, 10), time: text.slice(11) };
}

const dayFormat = memoize(
  (language: string) =>
    new Intl.DateTimeFormat(language === 'en' ? 'en-GB' : language, { dateStyle: 'full', timeZone: 'UTC' }),
);

/** A day such as `2026-12-21` in words. */
const dayLabel = (day: string, { language }: NodeSettings) => dayFormat(language).format(Date.parse(day));

/** Groups items by their day, and labels each group with the day in words. */
export function byDay<T extends { day: string | null }>(items: readonly T[], node: NodeSettings) {
  return groupBy(items, ({ day }) => day).map(([day, ofDay]) => ({ day, label: day && dayLabel(day, node), ofDay }));
}
