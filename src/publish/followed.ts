import { ownBlockOf, type Source, type SourceReport } from '../model/source.js';
import { stateOf } from '../model/status.js';
import { pageKey, pageKeyOf } from '../relay/page-key.js';
import type { Trust } from '../relay/trust.js';
import type { Followed } from './edition.js';

/** Whether a source must stay out of the edition, the public status and the metrics. */
export const isPrivate = (source: Source): boolean => source.kind !== 'peer' && source.private;

export const publicOnly = <S extends SourceReport>(states: readonly S[]): S[] =>
  states.filter(({ source }) => !isPrivate(source));

/** Whether a deny rule matches the address of a feed, or of a page from a live list. Such a source is never fetched. */
export const hasDeniedAddress = (source: Source, trust: Trust): boolean =>
  (source.kind === 'feed' || (source.kind === 'page' && source.isFromList === true)) &&
  trust.deniesFeed(source.location);

/** Whether a deny rule matches the site or the final address that a fetched feed turned out to have. */
export function isDeniedFeed({ latest }: SourceReport, trust: Trust): boolean {
  const { feed, feedUrl } = latest?.content ?? {};
  return [feed?.link, feedUrl].some((url) => url && trust.deniesFeed(url));
}

/** The pages and feeds among these sources. A live subscription list is left out, since its members are included. */
export function followedAmong(states: readonly SourceReport[], trust: Trust): Followed[] {
  return states.flatMap((state) => {
    const { source, latest, health } = state;
    const { feed, feedUrl, subscriptions } = latest?.content ?? {};
    if (source.kind === 'peer' || subscriptions || isDeniedFeed(state, trust)) return [];
    const block = ownBlockOf(latest?.content);
    return {
      source,
      key: block ? pageKeyOf(block) : source.kind === 'page' ? source.key : source.link && pageKey(source.link),
      block,
      feed,
      feedUrl,
      state: stateOf(state),
      httpStatus: health.httpStatus,
    };
  });
}
