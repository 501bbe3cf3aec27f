import { planUnlink, unlinkFriend } from '../../manage/unlink.js';
import { describeRule } from '../../relay/written-rules.js';
import { Refusal, type Request, type Screen } from '../screen.js';
import { editableSource, sourceView } from '../sources.js';

function chosenPeer({ node, query }: Request) {
  const state = editableSource(node, query.id);
  if (state.source.kind !== 'peer') throw new Refusal(404, 'notFound');
  return { peer: state.source, source: sourceView(node, state) };
}

export const unlinkScreen: Screen = {
  async get(request) {
    const { peer, source } = chosenPeer(request);
    const { rules, ...plan } = await planUnlink(request.running.handle(), peer);
    const shown = rules.map(({ verb, rule, stays }) => ({ verb, stays, text: describeRule(rule) }));
    return { template: 'unlink', variables: { source, ...plan, rules: shown } };
  },

  async post(request) {
    const { peer, source } = chosenPeer(request);
    await unlinkFriend(request.running.handle(), peer);
    return { to: 'friends', flash: { text: `${request.t.unlinked} ${source.heading}` } };
  },
};
