import { fold } from '../../base/text.js';
import { stateOf } from '../../model/status.js';
import type { SourceState } from '../../node/source-state.js';
import { paged } from '../paging.js';
import type { Screen } from '../screen.js';
import { addressOf, sourceView, titleOf } from '../sources.js';

const PAGE_SIZE = 50;

export const listScreen: Screen = {
  get({ running, query }) {
    const { all } = running.node.states;
    const words = fold(query.q ?? '').match(/\S+/g) ?? [];
    const hasWords = (state: SourceState) => {
      const { source } = state;
      const text = fold([titleOf(state), addressOf(source), source.kind === 'feed' ? source.folder : ''].join(' '));
      return words.every((word) => text.includes(word));
    };
    const isOfGroup = ({ source, health }: SourceState) =>
      !query.only || [source.kind, stateOf(health)].some((group) => group === query.only);
    const found = all.filter((state) => isOfGroup(state) && (words.length === 0 || hasWords(state)));
    const failingFirst = found.sort((a, b) => Math.sign(b.health.failures) - Math.sign(a.health.failures));
    const list = paged(failingFirst, PAGE_SIZE, query);
    return {
      template: 'list',
      variables: {
        query,
        total: all.length,
        failing: all.filter(({ health }) => health.failures > 0).length,
        list: { ...list, items: list.items.map(sourceView) },
      },
    };
  },
};
