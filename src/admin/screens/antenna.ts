// The antenna page as its operator sees it: with the private rows, and with each row leading to what changed.
import { excerptIn } from '../../formats/antenna/hina-di/display.js';
import type { AntennaNode } from '../../node/node.js';
import { foldersOf } from '../../publish/folder-table.js';
import { followedAmong } from '../../publish/followed.js';
import { searchIn } from '../../publish/listing.js';
import { listsOf } from '../../publish/lists.js';
import { RowFiles } from '../../publish/web/rows.js';
import { antennaView, type PageLinks } from '../../publish/web/views/antenna.js';
import { wordsOf } from '../../publish/web/views/common.js';
import { Refusal, type Screen } from '../screen.js';
import { pathOf } from '../sources.js';

function withPrivateRows({ edition: published, states }: AntennaNode) {
  if (!published) throw new Refusal(503, 'starting');
  const followed = followedAmong(states.all, published.trust);
  const folders = foldersOf(published.settings, followed, published.folders);
  // Listings are cached by settings object. A copy has its own cache, so private rows never reach a public search.
  const edition = { ...published, settings: { ...published.settings }, followed, folders };
  const contents = new Map(states.all.map(({ source, latest }) => [source, latest?.content]));

  const links: PageLinks = {
    searchOf: ({ place }) => ({
      action: 'antenna',
      fixed: place ? { list: place.slice(0, -1) } : ({} as Record<string, string>),
    }),
    // The script never needs all rows, since the server answers every search here.
    rows: { recent: 'rows/recent', all: 'rows/recent' },
    extrasOf(row, listing) {
      const followers = listing.followersOf(row) ?? [];
      // The store has the change if our own block won, or if a peer's block won with a date that we have also found.
      const { source } = followers.find(({ block }) => block === row.block) ?? followers[0] ?? {};
      const isStored = row.own || followers.some(({ block }) => (block?.modified ?? -1) >= (row.block.modified ?? 0));
      const excerpt = source && isStored && excerptIn(contents.get(source) ?? {}, edition.settings.node.language);
      return {
        ...(excerpt && { excerpt }),
        ...(source && isStored && { opens: pathOf(source) + (source.kind === 'page' ? '#changes' : '#entries') }),
        isPrivate: source?.private,
      };
    },
  };
  return { edition, lists: listsOf(edition), links };
}

export const antennaScreen: Screen = {
  async get({ node, query: fields }) {
    const { edition, lists, links } = withPrivateRows(node);
    const list = lists.at(fields.list ? `${fields.list}/` : '');
    if (!list) throw new Refusal(404, 'notFound');
    const { filter, page = 1 } = searchIn(new URLSearchParams(fields)) ?? {};
    const antenna = await antennaView(edition.settings, { lists, list, links }, filter, page);
    return { template: 'antenna', hasScript: true, variables: { antenna, words: wordsOf(edition.settings.node) } };
  },
};

export const rowsScreen: Screen = {
  async get({ node }) {
    const { edition, lists, links } = withPrivateRows(node);
    return { json: Buffer.concat(await new RowFiles(edition, lists, links).recent()) };
  },
};
