// Pages that need no other file, for `hinad render`.
import type { Variables } from '../../model/source.js';
import type { Edition } from '../edition.js';
import { type Member, newestPosts } from '../planet/members.js';
import { standalonePolicy } from './policy.js';
import type { Theme } from './theme.js';
import { commonView } from './views/common.js';
import { feedPageName, planetView } from './views/planet.js';

export const [STANDALONE_PAGE, FEED_INDEX] = ['planet.html', '_feed-index'];
const INDEX = 'index.html';

interface RenderJob {
  edition: Edition;
  theme: Theme;
  members: readonly Member[];
  /** These override the variables in the settings. */
  variables: Variables;
}

/** One page with every entry of every member. */
export function standalonePage(job: RenderJob): string {
  return render(job, STANDALONE_PAGE, INDEX, job.members);
}

/** An index, and a page for each member that has entries. */
export function standaloneSite(job: RenderJob): [name: string, html: string][] {
  const members = job.members.filter(({ posts }) => posts.length > 0);
  const pageOf = (member: Member) => render(job, STANDALONE_PAGE, feedPageName(member), [member]);
  const pages = members.map((member): [string, string] => [feedPageName(member), pageOf(member)]);
  return [...pages, [INDEX, render(job, FEED_INDEX, INDEX, members)]];
}

function render({ edition, theme, variables }: RenderJob, template: string, name: string, members: readonly Member[]) {
  const isFeedPage = name !== INDEX;
  const { settings } = edition;
  const style = `\n${theme.files.get('hinad.css') ?? ''}`.replace(/\r\n?/g, '\n');
  const planet = planetView(members, newestPosts(members), edition);
  const node = { ...settings.node, name: String(variables.title ?? settings.node.name) };
  const shown = { ...settings, node, variables: { ...settings.variables, ...variables } };
  const common = commonView({ ...edition, settings: shown }, name, standalonePolicy(style));
  return theme.render(template, {
    ...common,
    ...planet,
    style,
    hasIndex: isFeedPage,
    feed: isFeedPage ? planet.feeds[0] : null,
    ...variables,
  });
}
