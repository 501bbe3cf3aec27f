import { contentType } from 'mime-types';
import { digestOf } from '../formats/digest.js';
import { lazy } from '../formats/lazy.js';
import { giveWay } from '../formats/pace.js';
import type { Status } from '../formats/records/status.js';
import { Document, type Presentation, type Recipe } from './document.js';
import type { Edition } from './edition.js';
import { type Filter, filterOf, type Listing, numberOf } from './listing.js';
import { digestOfMember, foldersOf, isInFolder, type Member, newestPosts } from './planet.js';
import { POLICIES } from './policy.js';
import type { Theme } from './theme.js';
import { antennaView, MAX_STATIC_PAGES, staticPageName } from './views/antenna.js';
import { commonView } from './views/common.js';
import { feedPageName, folderPageName, planetView } from './views/planet.js';
import { statusView } from './views/status.js';

const [ANTENNA, PLANET, STATUS, LAYOUT] = ['index.html', 'planet.html', 'status.html', '_layout'];

/** What one page shows, where that is not the newest of everything. */
interface Focus {
  filter?: Filter;
  page?: number;
  member?: Member;
  folder?: string;
}

/** The documents that come from templates, and the files beside them. */
export class WebPages {
  constructor(
    private readonly edition: Edition,
    private readonly theme: Theme,
    private readonly data: { listing(): Listing; members: readonly Member[]; status(): Status },
  ) {}

  recipes(): [string, Recipe][] {
    const { theme, data } = this;
    const pageCount = Math.min(
      Math.ceil(data.listing().size / this.edition.settings.antenna.pageSize),
      MAX_STATIC_PAGES,
    );
    const furtherPages = Array.from({ length: pageCount - 1 }, (_, index) => index + 2);
    const has = (template: string) => !theme.files.has(template);
    return [
      ...(has(ANTENNA) ? furtherPages : []).map((page) => this.#recipe(staticPageName(page), ANTENNA, { page })),
      ...(has(PLANET) ? this.#feedPages() : []),
      ...(has(PLANET) ? foldersOf(data.members) : []).map((folder) =>
        this.#recipe(folderPageName(folder), PLANET, { folder }),
      ),
      ...theme.documents.filter((name) => name !== STATUS).map((name) => this.#recipe(name)),
      ...Array.from(theme.files, ([name, bytes]): [string, Recipe] => [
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
    const focus = isSearch ? { filter: filterOf(query), page: numberOf(query, 'page', 1, 1e9) } : {};
    return this.#render(name, template, focus).then((body) => new Document([body], this.#presentation(template)));
  }

  #recipe(name: string, template = name, focus: Focus = {}, inputs?: Recipe['inputs']): [string, Recipe] {
    const render = async () => [await this.#render(name, template, focus)];
    return [name, { ...this.#presentation(template), render, inputs }];
  }

  /** There may be thousands, and an edition changes few. An operator's template may show anything, such as the time. */
  #feedPages(): [string, Recipe][] {
    const { edition, theme, data } = this;
    const isBuiltIn = !theme.custom.has(PLANET) && !theme.custom.has(LAYOUT);
    const shared = lazy(() => {
      const common = commonView({ ...edition, now: 0 }, PLANET, this.#presentation(PLANET).policy);
      return digestOf(JSON.stringify([common, edition.settings.planet, theme.digest]));
    });
    return data.members.map((member) => {
      const inputs = isBuiltIn ? lazy(() => shared() + digestOfMember(member)) : undefined;
      return this.#recipe(feedPageName(member), PLANET, { member }, inputs);
    });
  }

  #presentation(name: string): Required<Presentation> {
    const policy = POLICIES[this.theme.custom.has(name) ? 'custom' : name === PLANET ? 'planet' : 'antenna'];
    const type = contentType(name.slice(name.lastIndexOf('.'))) || 'application/octet-stream';
    // A copied file is in whatever charset it was saved in, and may say so itself.
    return { type: this.theme.files.has(name) ? type.replace(/;.*/, '') : type, policy };
  }

  async #render(name: string, template: string, { filter, page = 1, member, folder }: Focus): Promise<Buffer> {
    const { edition, theme, data } = this;
    const { settings } = edition;
    const members = member ? [member] : data.members.filter((item) => folder === undefined || isInFolder(item, folder));
    // Liquid calls a function when a template asks for it, so no page pays for what it does not show.
    const planet = lazy(() => planetView(members, newestPosts(members, settings.planet.entries), settings.node));
    const showsAntenna = template === ANTENNA || (theme.custom.has(template) && !member && folder === undefined);
    const variables = {
      ...commonView(edition, name, this.#presentation(template).policy),
      antenna: showsAntenna ? await antennaView(data.listing(), settings, filter ?? {}, page) : null,
      isAnswer: filter !== undefined,
      entries: () => planet().entries,
      days: () => planet().days,
      feeds: () => planet().feeds,
      folders: () => planet().folders,
      feed: member ? planet().feeds[0] : null,
      folder: folder ?? null,
      status: lazy(() => statusView(data.status(), settings.node)),
    };
    await giveWay();
    return Buffer.from(theme.render(template, variables));
  }
}
