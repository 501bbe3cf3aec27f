import { lazy } from '../../base/lazy.js';
import { MAX_BACKLOG_SHOWN, type Member, newestPosts, type Post } from './members.js';

/** The number is limited, since each new post shifts every page, and all are then rewritten in `output`. */
const MAX_PAGES = 25;

/** Splits the posts of some members into pages. The first page may be short, and the others hold all the rest. */
export class PostPages {
  /** This count ignores copies, so the last pages may be empty. No link leads to those. */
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
      members.length > 1 && members.some(({ posts }) => posts.at(-MAX_BACKLOG_SHOWN - 1)?.entry.isBacklog);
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

  /** Whether there are posts after this page. Those past the last page appear only on their own feed's pages. */
  hasOlder(page: number): boolean {
    // One long feed proves it without sorting all the posts.
    if (this.members.some(({ posts }) => posts.length > page * this.size)) return true;
    return this.count > 1 && this.#rest().length > (page - 1) * this.size;
  }
}
