import { lazy } from '../../base/lazy.js';
import { BACKLOG_SHARE, type Member, newestPosts, type Post } from './members.js';

/** Each new post shifts all the pages, and `output` then gets every one anew. */
const MAX_PAGES = 25;

/** The posts of some members, in pages. The first has the newest, and the others have all the rest in order. */
export class PostPages {
  /** Copies are not looked for here, so the last pages may be empty. No link leads to those. */
  readonly count: number;
  readonly #first: () => Post[];
  readonly #rest: () => Post[];

  constructor(
    readonly members: readonly Member[],
    private readonly size: number,
    span?: number,
  ) {
    const total = members.reduce((sum, { posts }) => sum + posts.length, 0);
    const hasLongBacklog =
      members.length > 1 && members.some(({ posts }) => posts.at(-BACKLOG_SHARE - 1)?.entry.isBacklog);
    const mayStartShort = total > 1 && (span !== undefined || hasLongBacklog);
    this.count = Math.min(Math.ceil(total / size) + Number(mayStartShort), MAX_PAGES);
    this.#first = lazy(() => newestPosts(members, size, span));
    this.#rest = lazy(() => {
      const shown = new Set(this.#first());
      return newestPosts(members).filter((post) => !shown.has(post));
    });
  }

  posts(page: number): Post[] {
    return page === 1 ? this.#first() : this.#rest().slice((page - 2) * this.size, (page - 1) * this.size);
  }

  /** Whether any post comes after those of a page. Past the last page, it is only on its own feed's pages. */
  hasOlder(page: number): boolean {
    // One long feed settles it, with no sorting of all the posts.
    if (this.members.some(({ posts }) => posts.length > page * this.size)) return true;
    return this.count > 1 && this.#rest().length > (page - 1) * this.size;
  }
}
