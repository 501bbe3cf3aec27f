import { contentType } from 'mime-types';
import { digestOf } from '../../base/digest.js';
import { lazy } from '../../base/lazy.js';
import { giveWay } from '../../base/pace.js';
import type { Status } from '../../model/status.js';
import { Document, JSON_TYPE, type Presentation, type Renderer } from '../../site/document.js';
import type { Edition } from '../edition.js';
import { type Filter, numberOf, searchIn } from '../listing.js';
import type { List, Lists } from '../lists.js';
import { digestOfMember, type Member } from '../planet/members.js';
import { PostPages } from '../planet/post-pages.js';
import { POLICIES } from './policy.js';
import { RowFiles } from './rows.js';
import type { Theme } from './theme.js';
import { antennaView, MAX_STATIC_PAGES, publicVenue, ROW_FILES } from './views/antenna.js';
import { commonView, pageName, rootOf } from './views/common.js';
import { meshView } from './views/mesh.js';
import { feedStem, folderPageName, planetPageView, planetView } from './views/planet.js';
import { lastStatusPage, statusPages, statusView } from './views/status.js';

const [ANTENNA, PLANET, STATUS, LAYOUT] = ['index.html', 'planet.html', 'status.html', '_layout'];
/** The page of any list but the whole. The operator's own front page may be anything, such as a planet. */
const PART = '_antenna-part';
const NOT_FOUND = '_not-found';

type Named = [name: string, renderer: Renderer];

/** What one page shows, where that is not the newest of everything. */
interface Focus {
  list?: List;
  filter?: Filter;
  page?: number;
  member?: Member;
  /** The posts that several pages share, and what the names of those pages start with. */
  planet?: { posts: () => PostPages; stem: string };
  /** The status that several pages share. */
  statusPages?: () => ReturnType<typeof statusPages>;
}

export const isStatusPage = (name: string): boolean => name === 'status' || name === STATUS;

const pagesAfterFirst = (count: number) => Array.from({ length: count - 1 }, (_, index) => index + 2);

/** The documents that come from templates, and the files beside them. */
export class WebPages {
  readonly #planets = new Map<List, Required<Focus>['planet']>();
  readonly #hasOlderPosts = lazy(() => this.theme.mentions('planetPage'));
  /** A digest of what every page of the planet is made from. */
  readonly #shared = lazy(() => {
    const { edition, theme, data } = this;
    const common = commonView({ ...edition, now: 0 }, PLANET, this.#presentation(PLANET).policy, data.lists);
    return digestOf(JSON.stringify([common, edition.settings.planet, theme.digest]));
  });

  constructor(
    private readonly edition: Edition,
    private readonly theme: Theme,
    private readonly data: { lists: Lists; key: string; status(): Status },
  ) {}

  /** What the theme makes at the top: the first pages of the whole list among them. */
  ofTheme(): Named[] {
    const { theme } = this;
    return [
      [ROW_FILES.recent, { type: JSON_TYPE, render: () => this.#rowFiles().recent() }],
      ...theme.documents.filter((name) => name !== STATUS).map((name) => this.#renderer(name)),
      ...Array.from(
        theme.files,
        ([name, bytes]): Named => [name, { ...this.#presentation(name), render: () => [bytes] }],
      ),
    ];
  }

  /** The first pages of a list other than the whole. */
  first(list: List): Named[] {
    const { place, folder, hasFeeds } = list;
    const hasPlanet = folder !== undefined && hasFeeds && !this.theme.files.has(PLANET);
    const planets = hasPlanet ? [place + PLANET, folderPageName(folder)] : [];
    return [
      this.#renderer(place + ANTENNA, PART, { list }),
      ...planets.map((name) => this.#planetPage(name, { list, planet: this.#planetOf(list) })),
    ];
  }

  /** The pages whose number depends on how much a list holds. */
  further(list: List): Named[] {
    const { edition, theme, data } = this;
    const [isWhole, has] = [list === data.lists.whole, (template: string) => !theme.files.has(template)];
    const count = Math.min(Math.ceil(list.listing().size / edition.settings.antenna.pageSize), MAX_STATIC_PAGES);
    const pages = (isWhole && !has(ANTENNA) ? [] : pagesAfterFirst(count)).map((page) =>
      this.#renderer(pageName(`${list.place}index`, page), isWhole ? ANTENNA : PART, { list, page }),
    );
    if (has(PLANET) && list !== data.lists.mine)
      pages.push(...this.#olderPosts({ list, planet: this.#planetOf(list) }));
    if (!isWhole) return pages;
    const rows = this.#rowFiles();
    return [
      ...pages,
      ...(rows.hasMore ? [[ROW_FILES.all, { type: JSON_TYPE, render: () => rows.all() }] satisfies Named] : []),
      ...(has(STATUS) && theme.mentions('statusPage') ? this.#furtherStatusPages() : []),
      ...(has(PLANET) ? list.members().flatMap((member) => this.#feedPages(member)) : []),
    ];
  }

  /** The status page, and a list's page with a query. */
  answer(list: List, name: string, query: URLSearchParams): Promise<Document> | undefined {
    const made = (template: string, focus: Focus) =>
      this.theme.files.has(template) ? undefined : this.#document(name, template, focus);
    if (isStatusPage(name)) return made(STATUS, { page: numberOf(query, 'page', 1, lastStatusPage(this.edition)) });
    const search = name === list.place + ANTENNA ? searchIn(query) : undefined;
    return search && made(list.place ? PART : ANTENNA, { list, ...search });
  }

  /** Of the path, the page takes only its depth, so that its links lead to the top. */
  notFound(path: string): Promise<Document> {
    const depth = Math.min(path.split('/').length - 2, 100);
    return this.#document(`${'-/'.repeat(Math.max(depth, 0))}-`, NOT_FOUND, {});
  }

  #rowFiles(): RowFiles {
    return new RowFiles(this.edition, this.data.lists);
  }

  async #document(name: string, template: string, focus: Focus): Promise<Document> {
    return new Document([await this.#render(name, template, focus)], this.#presentation(template));
  }

  #renderer(name: string, template = name, focus: Focus = {}, inputs?: Renderer['inputs']): Named {
    const render = async () => [await this.#render(name, template, focus)];
    return [name, { ...this.#presentation(template), render, inputs }];
  }

  /** The first page is made for each request. These are made once for an edition, which a new failure brings. */
  #furtherStatusPages(): Named[] {
    const statusPages = lazy(() => this.#statusPages());
    return pagesAfterFirst(lastStatusPage(this.edition)).map((page) =>
      this.#renderer(pageName('status', page), STATUS, { page, statusPages }),
    );
  }

  #statusPages(): ReturnType<typeof statusPages> {
    return statusPages(this.data.status(), this.edition.settings.node, lastStatusPage(this.edition), this.data.key);
  }

  #planetOf(list: List): Required<Focus>['planet'] {
    const { entries, span } = this.edition.settings.planet;
    const planet = this.#planets.get(list) ?? {
      posts: lazy(() => new PostPages(list.members(), entries, span)),
      stem: `${list.place}planet`,
    };
    this.#planets.set(list, planet);
    return planet;
  }

  #feedPages(member: Member): Named[] {
    const posts = lazy(() => new PostPages([member], this.edition.settings.planet.entries));
    const focus = { member, planet: { posts, stem: feedStem(member) } };
    return [this.#planetPage(pageName(focus.planet.stem, 1), focus), ...this.#olderPosts(focus)];
  }

  #olderPosts(focus: Focus & Pick<Required<Focus>, 'planet'>): Named[] {
    const { posts, stem } = focus.planet;
    const pages = this.#hasOlderPosts() ? pagesAfterFirst(posts().count) : [];
    return pages.map((page) => this.#planetPage(pageName(stem, page), { ...focus, page }));
  }

  /** There may be thousands, and an edition changes few. An operator's template may show anything, such as the time. */
  #planetPage(name: string, focus: Focus & Pick<Required<Focus>, 'planet'>): Named {
    const { custom } = this.theme;
    const inputs = lazy(() => this.#shared() + digestOf(focus.planet.posts().members.map(digestOfMember).join()));
    return this.#renderer(name, PLANET, focus, custom.has(PLANET) || custom.has(LAYOUT) ? undefined : inputs);
  }

  #presentation(name: string): Required<Presentation> {
    const policy = POLICIES[this.theme.custom.has(name) ? 'custom' : name === PLANET ? 'planet' : 'antenna'];
    const extension =
      [PART, NOT_FOUND].includes(name) && !this.theme.files.has(name) ? '.html' : name.slice(name.lastIndexOf('.'));
    const type = contentType(extension) || 'application/octet-stream';
    // A copied file is in whatever charset it was saved in, and may say so itself.
    return { type: this.theme.files.has(name) ? type.replace(/;.*/, '') : type, policy };
  }

  async #render(name: string, template: string, { filter, page = 1, member, ...focus }: Focus) {
    const { edition, theme, data } = this;
    const [{ settings }, { lists }] = [edition, data];
    const { list = lists.whole, planet: { posts, stem } = this.#planetOf(list) } = focus;
    // Any other document gets its links as from the top, and an operator's template puts `document.root` before them.
    const root = list.place && rootOf(name);
    const pageOf = (...templates: string[]) => (templates.includes(template) ? page : 1);
    // Liquid calls a function when a template asks for it, so no page pays for what it does not show.
    const planet = lazy(() => planetView(posts().members, posts().posts(pageOf(PLANET)), edition, root));
    const isOwnPage = theme.custom.has(template) && !member && list === lists.whole;
    const shown = { lists, list, venue: publicVenue(list, root) };
    const variables = {
      ...commonView(edition, name, this.#presentation(template).policy, { whole: lists.whole, list }),
      antenna:
        template === ANTENNA || template === PART || isOwnPage
          ? await antennaView(settings, shown, filter, pageOf(ANTENNA, PART))
          : null,
      isAnswer: filter !== undefined,
      entries: () => planet().entries,
      days: () => planet().days,
      feeds: () => planet().feeds,
      folders: () => planet().folders,
      feed: member ? planet().feeds[0] : null,
      folder: list.folder ?? null,
      planetPage: lazy(() => planetPageView(posts(), root + stem, pageOf(PLANET))),
      pageCount: () => lists.whole.listing().size,
      mesh: lazy(() => meshView(edition.origins.list(), edition.failingPeers, edition.settings.sources)),
      status: lazy(() => statusView(data.status(), settings.node)),
      statusPage: lazy(() => (focus.statusPages?.() ?? this.#statusPages())(pageOf(STATUS))),
    };
    await giveWay();
    return Buffer.from(theme.render(template, variables));
  }
}
