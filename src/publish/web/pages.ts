import { contentType } from 'mime-types';
import { digestOf } from '../../base/digest.js';
import { lazy, memoize } from '../../base/lazy.js';
import { giveWay } from '../../base/pace.js';
import type { Status } from '../../model/status.js';
import { Document, JSON_TYPE, type NamedRenderer, type Presentation, type Renderer } from '../../site/document.js';
import type { Edition } from '../edition.js';
import { type Filter, numberOf, searchIn } from '../listing.js';
import type { List, Lists } from '../lists.js';
import { digestOfMember, type Member } from '../planet/members.js';
import { PostPages } from '../planet/post-pages.js';
import { POLICIES } from './policy.js';
import { RowFiles } from './rows.js';
import type { Theme } from './theme.js';
import { antennaView, MAX_STATIC_PAGES, publicLinks, ROW_FILES } from './views/antenna.js';
import { commonView, pageName, rootOf } from './views/common.js';
import { meshView } from './views/mesh.js';
import { feedStem, folderPageName, planetPageView, planetView } from './views/planet.js';
import { lastStatusPage, statusPages, statusView } from './views/status.js';

const [ANTENNA, PLANET, STATUS, LAYOUT] = ['index.html', 'planet.html', 'status.html', '_layout'];
/** The template for every list but the whole. It is separate, since the operator's front page may be anything. */
const PART = '_antenna-part';
const NOT_FOUND = '_not-found';

/** The posts that a series of planet pages shares, and the prefix of those pages' names. */
interface Planet {
  posts: () => PostPages;
  stem: string;
}

/** What a page shows. By default, that is the first page of the whole list. */
interface PageOptions {
  list?: List;
  filter?: Filter;
  page?: number;
  member?: Member;
  planet?: Planet;
  /** Lets several status pages share one reading of the status. */
  statusPages?: () => ReturnType<typeof statusPages>;
}

export const isStatusPage = (name: string): boolean => name === 'status' || name === STATUS;

const pagesAfterFirst = (count: number) => Array.from({ length: count - 1 }, (_, index) => index + 2);

/** The documents that come from templates, and the theme's static files. */
export class WebPages {
  readonly #planetOf = memoize((list: List): Planet => {
    const { entries, span } = this.edition.settings.planet;
    return { posts: lazy(() => new PostPages(list.members(), entries, span)), stem: `${list.place}planet` };
  });
  readonly #hasOlderPosts = lazy(() => this.theme.mentions('planetPage'));
  /** A digest of the inputs that all planet pages have in common. */
  readonly #commonInputs = lazy(() => {
    const { edition, theme, lists } = this;
    const common = commonView({ ...edition, now: 0 }, PLANET, this.#presentation(PLANET).policy, lists);
    return digestOf(JSON.stringify([common, edition.settings.planet, theme.digest]));
  });

  constructor(
    private readonly edition: Edition,
    private readonly theme: Theme,
    private readonly lists: Lists,
    private readonly publicKey: string,
    private readonly status: () => Status,
  ) {}

  /** One document for each of the theme's templates and files. These include the first pages of the whole list. */
  themeDocuments(): NamedRenderer[] {
    const { edition, theme, lists } = this;
    return [
      [ROW_FILES.recent, { type: JSON_TYPE, render: () => new RowFiles(edition, lists).recent() }],
      ...theme.documents.filter((name) => name !== STATUS).map((name) => this.#renderer(name)),
      ...Array.from(
        theme.files,
        ([name, bytes]): NamedRenderer => [name, { ...this.#presentation(name), render: () => [bytes] }],
      ),
    ];
  }

  /** The first pages of a list other than the whole. */
  firstPages(list: List): NamedRenderer[] {
    const { place, folder, hasFeeds } = list;
    const hasPlanet = folder !== undefined && hasFeeds && this.#isTemplate(PLANET);
    const planets = hasPlanet ? [place + PLANET, folderPageName(folder)] : [];
    return [
      this.#renderer(place + ANTENNA, PART, { list }),
      ...planets.map((name) => this.#planetPage(name, this.#planetOf(list), { list })),
    ];
  }

  /** The pages whose number depends on how much a list holds. */
  furtherPages(list: List): NamedRenderer[] {
    const { edition, theme, lists } = this;
    const isWhole = list === lists.whole;
    const count = Math.min(Math.ceil(list.listing().size / edition.settings.antenna.pageSize), MAX_STATIC_PAGES);
    const pages = (isWhole && !this.#isTemplate(ANTENNA) ? [] : pagesAfterFirst(count)).map((page) =>
      this.#renderer(pageName(`${list.place}index`, page), isWhole ? ANTENNA : PART, { list, page }),
    );
    if (this.#isTemplate(PLANET) && list !== lists.mine)
      pages.push(...this.#olderPosts(this.#planetOf(list), { list }));
    if (!isWhole) return pages;

    const rows = new RowFiles(edition, lists);
    if (rows.hasMore) pages.push([ROW_FILES.all, { type: JSON_TYPE, render: () => rows.all() }]);
    if (this.#isTemplate(STATUS) && theme.mentions('statusPage')) pages.push(...this.#furtherStatusPages());
    return this.#isTemplate(PLANET)
      ? [...pages, ...list.members().flatMap((member) => this.#feedPages(member))]
      : pages;
  }

  /** Renders the status page, or a list's page with a query. */
  renderLive(list: List, name: string, query: URLSearchParams): Promise<Document> | undefined {
    const render = (template: string, options: PageOptions) =>
      this.#isTemplate(template) ? this.#document(name, template, options) : undefined;
    if (isStatusPage(name)) return render(STATUS, { page: numberOf(query, 'page', 1, lastStatusPage(this.edition)) });
    const search = name === list.place + ANTENNA ? searchIn(query) : undefined;
    return search && render(list.place ? PART : ANTENNA, { list, ...search });
  }

  /** The page uses only the depth of the path, which its relative links need. */
  notFound(path: string): Promise<Document> {
    const depth = Math.min(path.split('/').length - 2, 100);
    return this.#document(`${'-/'.repeat(Math.max(depth, 0))}-`, NOT_FOUND, {});
  }

  /** The operator may have replaced a built-in template with a static file. */
  #isTemplate(name: string): boolean {
    return !this.theme.files.has(name);
  }

  async #document(name: string, template: string, options: PageOptions): Promise<Document> {
    return new Document([await this.#render(name, template, options)], this.#presentation(template));
  }

  #renderer(name: string, template = name, options: PageOptions = {}, inputs?: Renderer['inputs']): NamedRenderer {
    const render = async () => [await this.#render(name, template, options)];
    return [name, { ...this.#presentation(template), render, inputs }];
  }

  /** The first status page is live. These are rendered once for each edition, and a new failure causes an edition. */
  #furtherStatusPages(): NamedRenderer[] {
    const statusPages = lazy(() => this.#statusPages());
    return pagesAfterFirst(lastStatusPage(this.edition)).map((page) =>
      this.#renderer(pageName('status', page), STATUS, { page, statusPages }),
    );
  }

  #statusPages(): ReturnType<typeof statusPages> {
    return statusPages(this.status(), this.edition.settings.node, lastStatusPage(this.edition), this.publicKey);
  }

  #feedPages(member: Member): NamedRenderer[] {
    const posts = lazy(() => new PostPages([member], this.edition.settings.planet.entries));
    const planet = { posts, stem: feedStem(member) };
    return [this.#planetPage(pageName(planet.stem, 1), planet, { member }), ...this.#olderPosts(planet, { member })];
  }

  #olderPosts(planet: Planet, options: PageOptions): NamedRenderer[] {
    const pages = this.#hasOlderPosts() ? pagesAfterFirst(planet.posts().count) : [];
    return pages.map((page) => this.#planetPage(pageName(planet.stem, page), planet, { ...options, page }));
  }

  /** There may be thousands of these and an edition changes few, so each is rendered only when its inputs change. */
  #planetPage(name: string, planet: Planet, options: PageOptions): NamedRenderer {
    const inputs = lazy(() => this.#commonInputs() + digestOf(planet.posts().members.map(digestOfMember).join()));
    // The inputs of an operator's template are unknown, since it may show anything, such as the time.
    const isCustom = this.theme.custom.has(PLANET) || this.theme.custom.has(LAYOUT);
    return this.#renderer(name, PLANET, { ...options, planet }, isCustom ? undefined : inputs);
  }

  #presentation(name: string): Required<Presentation> {
    const policy = POLICIES[this.theme.custom.has(name) ? 'custom' : name === PLANET ? 'planet' : 'antenna'];
    const isPage = [PART, NOT_FOUND].includes(name) && this.#isTemplate(name);
    const type = contentType(isPage ? '.html' : name.slice(name.lastIndexOf('.'))) || 'application/octet-stream';
    // A static file may be in any charset, and may declare it itself, so its type names none.
    return { type: this.#isTemplate(name) ? type : type.replace(/;.*/, ''), policy };
  }

  async #render(name: string, template: string, { filter, page = 1, member, ...options }: PageOptions) {
    const { edition, theme, lists } = this;
    const { settings } = edition;
    const { list = lists.whole, planet: { posts, stem } = this.#planetOf(list) } = options;
    // The whole list's links are relative to the top. A template in a subfolder adds `document.root` itself.
    const root = list.place && rootOf(name);
    const pageOf = (...templates: string[]) => (templates.includes(template) ? page : 1);
    // Liquid calls a function only when a template uses it, so no page pays for what it does not show.
    const planet = lazy(() => planetView(posts().members, posts().posts(pageOf(PLANET)), edition, root));
    const isCustomTopPage = theme.custom.has(template) && !member && list === lists.whole;
    const shown = { lists, list, links: publicLinks(list, root) };
    const variables = {
      ...commonView(edition, name, this.#presentation(template).policy, { whole: lists.whole, list }),
      antenna:
        template === ANTENNA || template === PART || isCustomTopPage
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
      status: lazy(() => statusView(this.status(), settings.node)),
      statusPage: lazy(() => (options.statusPages?.() ?? this.#statusPages())(pageOf(STATUS))),
    };
    await giveWay();
    return Buffer.from(theme.render(template, variables));
  }
}
