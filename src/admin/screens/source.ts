import { safeLink } from '../../base/url.js';
import { withCheckTimeout } from '../../manage/handle.js';
import type { Settings } from '../../model/settings.js';
import type { SourceState } from '../../node/source-state.js';
import { mayBeQuoted } from '../../sources/own-block.js';
import type { PageMetadata } from '../../sources/page/metadata.js';
import { pageHistoryView } from '../page-history.js';
import type { Screen } from '../screen.js';
import { checkSource, pathOf, sourceView, sourceWithId } from '../sources.js';

const ENTRIES_SHOWN = 10;

export const sourceScreen: Screen = {
  get({ node, query }) {
    const state = sourceWithId(node, query.id);
    const { source, latest } = state;
    const view = sourceView(node, state);
    const entries = latest?.content.feed?.entries.slice(0, ENTRIES_SHOWN);
    return {
      template: 'source',
      variables: {
        source: view,
        notes: state.own ? [...(state.health.notes ?? []), ...state.hubNotes] : view.codedNotes,
        entries: entries?.map(({ title, url }) => ({ title, link: safeLink(url) })),
        noExcerpt: whyNoExcerpt(state, node.setup.settings),
        page: source.kind === 'page' ? pageHistoryView(node.store, source, query) : undefined,
      },
    };
  },
};

/** Why a page has no public excerpt, though the settings ask for excerpts. */
function whyNoExcerpt({ source, latest }: SourceState, { antenna }: Settings) {
  if (source.kind !== 'page' || source.private || source.excerpt !== undefined || !antenna.excerpts) return undefined;
  return mayBeQuoted(source) ? (latest?.stored.metadata as PageMetadata | undefined)?.record?.restriction : 'access';
}

const checkingScreen = (accept: boolean): Screen => ({
  async post({ running, node, query, t }) {
    const { source } = sourceWithId(node, query.id);
    const [check] = (await withCheckTimeout(checkSource(running, query.id, accept))) ?? [];
    const result = check?.result ?? 'slow';
    return { to: pathOf(source), flash: { text: t.results[result], isFailure: result === 'failed' } };
  },
});

export const [checkScreen, acceptScreen] = [checkingScreen(false), checkingScreen(true)];
