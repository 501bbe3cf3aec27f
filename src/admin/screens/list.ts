import { fold } from '../../base/text.js';
import { addressOf, statesOf, titlesOf } from '../../manage/records.js';
import { stateOf } from '../../model/status.js';
import type { SourceState } from '../../node/source-state.js';
import { paged } from '../paging.js';
import type { Screen } from '../screen.js';
import { sourceView } from '../sources.js';

const PAGE_SIZE = 50;

export const listScreen: Screen = {
  get({ node, query }) {
    const [all, words] = [statesOf(node), fold(query.q ?? '').match(/\S+/g) ?? []];
    const hasWords = (state: SourceState) => {
      const { source } = state;
      const text = fold([source.name, ...titlesOf(state), addressOf(source), source.folder].join(' '));
      return words.every((word) => text.includes(word));
    };
    const isFailing = (state: SourceState) => stateOf(state) === 'failing';
    const matchesFilter = (state: SourceState) =>
      !query.only || [state.source.kind, stateOf(state)].some((group) => group === query.only);
    const found = all.filter((state) => matchesFilter(state) && (words.length === 0 || hasWords(state)));
    const failingFirst = found.sort((a, b) => Number(isFailing(b)) - Number(isFailing(a)));
    const list = paged(failingFirst, PAGE_SIZE, query);
    const items = list.items.map((state) => sourceView(node, state));
    return {
      template: 'list',
      variables: { query, total: all.length, failing: all.filter(isFailing).length, list: { ...list, items } },
    };
  },
};
