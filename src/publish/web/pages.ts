import { contentType } from 'mime-types';
import { digestOf } from '../../base/digest.js';
import { lazy } from '../../base/lazy.js';
import { giveWay } from '../../base/pace.js';
import type { Status } from '../../model/status.js';
import { Document, type Presentation, type Renderer } from '../../site/document.js';
import type { Edition } from '../edition.js';
import { type Filter, filterOf, type Listing, numberOf } from '../listing.js';
import { digestOfMember, type Member, membersByFolder, newestPosts } from '../planet/members.js';
import { POLICIES } from './policy.js';
import type { Theme } from './theme.js';
import { antennaView, MAX_STATIC_PAGES, staticPageName } from './views/antenna.js';
import { commonView } from './views/common.js';
import { meshView } from './views/mesh.js';
import { feedPageName, folderPageName, planetView } from './views/planet.js';
import { lastStatusPage, statusPageName, statusPages, statusView } from './views/status.js';

const [ANTENNA, PLANET, STATUS, LAYOUT] = ['index.html', 'planet.html', 'status.html', '_layout'];

/** What one page shows, where that is not the newest of everything. */
interface Focus {
  filter?: Filter;
  page?: number;
  member?: Member;
  folder?: string;
  members?: readonly Member[];
  /** The status that several pages share. */
  statusPages?: () => ReturnType<typeof statusPages>;
}

/** The documents that come from templates, and the files beside them. */
export class WebPages {
  constructor(
    private readonly edition: Edition,
    private readonly theme: Theme,
    private readonly data: { listing(): Listing; members: readonly Member[]; key: string; status(): Status },
  ) {}

  renderers(): [string, Renderer][] {
    const { theme, data } = this;
    const furtherPages = Array.from({ length: this.#staticPageCount() - 1 }, (_, index) => index + 2);
    const has = (template: string) => !theme.files.has(template);
    return [
      ...(has(ANTENNA) ? furtherPages : []).map((page) => this.#renderer(staticPageName(page), ANTENNA, { page })),
      ...(has(STATUS) && theme.mentions('statusPage') ? this.#furtherStatusPages() : []),
      ...(has(PLANET) ? this.#feedPages() : []),
      ...(has(PLANET) ? membersByFolder(data.members) : []).map(([folder, members]) =>
        this.#renderer(folderPageName(folder), PLANET, { folder, members }),
      ),
      ...theme.documents.filter((name) => name !== STATUS).map((name) => this.#renderer(name)),
      ...Array.from(theme.files, ([name, bytes]): [string, Renderer] => [
        name,
        { ...this.#presentation(name), render: () => [bytes] },
      ]),
    ];
  }

  /** The status page, and the antenna page with a query. */
  answer(name: string, query: URLSearchParams): Promise<Document> | undefined {
    const isSearch = name === ANTENNA && ['q', 'keyword', 'source', 'page'].some((key) => query.has(key));
    const template = isSearch ? ANTENNA : name === 'status' || name === STATUS ? STATUS : undefined;
    if (!template || this.theme.files.has(template)) return undefined;
    const focus = isSearch
      ? { filter: filterOf(query), page: numberOf(query, 'page', 1, 1e9) }
      : { page: numberOf(query, 'page', 1, lastStatusPage(this.edition)) };
    return this.#render(name, template, focus).then((body) => new Document([body], this.#presentation(template)));
  }

  /** The listing looks at every followed source, so an antenna that is long enough without it does not make it. */
  #staticPageCount(): number {
    const { winners, settings } = this.edition;
    const { show, pageSize } = settings.antenna;
    if (show === 'all' && winners.length >= MAX_STATIC_PAGES * pageSize) return MAX_STATIC_PAGES;
    return Math.min(Math.ceil(this.data.listing().size / pageSize), MAX_STATIC_PAGES);
  }

  #renderer(name: string, template = name, focus: Focus = {}, inputs?: Renderer['inputs']): [string, Renderer] {
    const render = async () => [await this.#render(name, template, focus)];
    return [name, { ...this.#presentation(template), render, inputs }];
  }

  /** The first page is made for each request. These are made once for an edition, which a new failure brings. */
  #furtherStatusPages(): [string, Renderer][] {
    const statusPages = lazy(() => this.#statusPages());
    const pages = Array.from({ length: lastStatusPage(this.edition) - 1 }, (_, index) => index + 2);
    return pages.map((page) => this.#renderer(statusPageName(page), STATUS, { page, statusPages }));
  }

  #statusPages(): ReturnType<typeof statusPages> {
    return statusPages(this.data.status(), this.edition.settings.node, lastStatusPage(this.edition), this.data.key);
  }

  /** There may be thousands, and an edition changes few. An operator's template may show anything, such as the time. */
  #feedPages(): [string, Renderer][] {
    const { edition, theme, data } = this;
    const isBuiltIn = !theme.custom.has(PLANET) && !theme.custom.has(LAYOUT);
    const shared = lazy(() => {
      const common = commonView({ ...edition, now: 0 }, PLANET, this.#presentation(PLANET).policy);
      return digestOf(JSON.stringify([common, edition.settings.planet, theme.digest]));
    });
    return data.members.map((member) => {
      const inputs = isBuiltIn ? lazy(() => shared() + digestOfMember(member)) : undefined;
      return this.#renderer(feedPageName(member), PLANET, { member }, inputs);
    });
  }

  #presentation(name: string): Required<Presentation> {
    const policy = POLICIES[this.theme.custom.has(name) ? 'custom' : name === PLANET ? 'planet' : 'antenna'];
    const type = contentType(name.slice(name.lastIndexOf('.'))) || 'application/octet-stream';
    // A copied file is in whatever charset it was saved in, and may say so itself.
    return { type: this.theme.files.has(name) ? type.replace(/;.*/, '') : type, policy };
  }

  async #render(name: string, template: string, { filter, page = 1, member, folder, ...focus }: Focus) {
    const { edition, theme, data } = this;
    const { settings } = edition;
    const members = member ? [member] : (focus.members ?? data.members);
    // Liquid calls a function when a template asks for it, so no page pays for what it does not show.
    const span = member ? undefined : settings.planet.span;
    const planet = lazy(() => planetView(members, newestPosts(members, settings.planet.entries, span), edition));
    const showsAntenna = template === ANTENNA || (theme.custom.has(template) && !member && folder === undefined);
    const variables = {
      ...commonView(edition, name, this.#presentation(template).policy),
      antenna: showsAntenna
        ? await antennaView(data.listing(), settings, filter ?? {}, template === STATUS ? 1 : page)
        : null,
      isAnswer: filter !== undefined,
      entries: () => planet().entries,
      days: () => planet().days,
      feeds: () => planet().feeds,
      folders: () => planet().folders,
      feed: member ? planet().feeds[0] : null,
      folder: folder ?? null,
      pageCount: () => data.listing().size,
      mesh: lazy(() => meshView(edition.origins.list())),
      status: lazy(() => statusView(data.status(), settings.node)),
      statusPage: lazy(() => (focus.statusPages?.() ?? this.#statusPages())(template === STATUS ? page : 1)),
    };
    await giveWay();
    return Buffer.from(theme.render(template, variables));
  }
}
