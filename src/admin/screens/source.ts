import { safeLink } from '../../base/url.js';
import type { Settings } from '../../model/settings.js';
import type { SourceState } from '../../node/source-state.js';
import { mayBeQuoted } from '../../sources/own-block.js';
import type { PageMetadata } from '../../sources/page/metadata.js';
import { pageHistoryView } from '../page-history.js';
import type { Screen } from '../screen.js';
import { chosenSource, isInSettings, pathOf, sourceView } from '../sources.js';
import { checkNow } from '../take-up.js';

const ENTRIES_SHOWN = 10;

export const sourceScreen: Screen = {
  get(request) {
    const [{ node }, state] = [request.running, chosenSource(request)];
    const { source, latest } = state;
    const entries = latest?.content.feed?.entries.slice(0, ENTRIES_SHOWN);
    return {
      template: 'source',
      variables: {
        source: sourceView(state),
        isInList: !isInSettings(node, source),
        blocks: source.kind === 'peer' ? (latest?.content.blocks.length ?? 0) : undefined,
        entries: entries?.map(({ title, url }) => ({ title, link: safeLink(url) })),
        noExcerpt: whyNoExcerpt(state, node.setup.settings),
        page: source.kind === 'page' ? pageHistoryView(node.store, source, request.query) : undefined,
      },
    };
  },
};

/** Why a page has no public excerpt, though the settings ask for excerpts. */
function whyNoExcerpt({ source, latest }: SourceState, { antenna }: Settings) {
  if (source.kind !== 'page' || source.private || source.excerpt !== undefined || !antenna.excerpts) return undefined;
  return mayBeQuoted(source) ? (latest?.stored.metadata as PageMetadata | undefined)?.record?.restriction : 'access';
}

export const checkScreen: Screen = {
  async post(request) {
    const { source } = chosenSource(request);
    return { to: pathOf(source), message: await checkNow(request, source) };
  },
};
