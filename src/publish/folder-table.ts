import { differenceOf } from '../base/collection.js';
import { groupBy } from '../base/group.js';
import { memoize } from '../base/lazy.js';
import { forEachPaced } from '../base/pace.js';
import { folderStem, foldersHolding } from '../model/folder.js';
import type { Settings } from '../model/settings.js';
import type { Candidate } from '../relay/choose.js';
import { Winners } from '../relay/winners.js';
import type { Edition, Folder, Followed } from './edition.js';

/** The folders of the peers and of `followed`, sorted by name. A folder that is in `known` keeps its winners. */
export function foldersOf({ sources }: Settings, followed: readonly Followed[], known: readonly Folder[]): Folder[] {
  const knownWinners = new Map(known.map(({ name, winners }) => [name, winners]));
  const folders = new Map<string, Folder>();
  const all = [...sources.filter(({ kind }) => kind === 'peer'), ...followed.map(({ source }) => source)];
  for (const { kind, folder } of all) {
    for (const name of foldersHolding(folder)) {
      const found = folders.get(name) ?? {
        name,
        place: `${folderStem(name)}/`,
        hasFeeds: false,
        winners: knownWinners.get(name) ?? new Winners(),
      };
      folders.set(name, found);
      found.hasFeeds ||= kind === 'feed';
    }
  }
  return [...folders.values()].sort((a, b) => (a.name < b.name ? -1 : 1));
}

/** For the key of each followed page: the folders that the operator has put it in, which may be none. */
type Assignments = ReadonlyMap<string | undefined, readonly string[]>;

/** A page is in its assigned folders. One that we do not follow is in the folder of the peer that brought it. */
export const ownFoldersOf = ({ sender }: Candidate, assigned: readonly string[] | undefined): readonly string[] =>
  assigned ?? (sender.source?.folder ? [sender.source.folder] : []);

/** The folders that these sources, which all follow one page, are assigned to. */
export const assignedFolders = (items: readonly Followed[]): string[] =>
  items.flatMap(({ source }) => source.folder || []);

/** Keeps each folder's part of the winners. An update's cost depends on the change, not on the number of folders. */
export class FolderTable {
  #folders: readonly Folder[] = [];
  #followed: readonly Followed[] | undefined;
  #assignments: Assignments = new Map();
  #winners = new Winners();

  constructor(private readonly settings: Settings) {}

  async update({ winners, winnerFor, followed }: Pick<Edition, 'winners' | 'winnerFor' | 'followed'>) {
    const [before, oldAssignments] = [this.#winners, this.#assignments];
    if (!this.#followsSamePages(followed)) this.#reassign(followed);
    this.#followed = followed;
    this.#winners = this.#folders.length > 0 ? winners : new Winners();
    if (this.#folders.length === 0) return this.#folders;

    const changes = new Map<string, { added: Candidate[]; removed: Set<Candidate> }>();
    const changesIn = memoize(() => ({ added: [], removed: new Set<Candidate>() }), changes);
    const changesFor = (winner: Candidate, assignments: Assignments) => {
      const own = ownFoldersOf(winner, assignments.get(winner.block.pageKey));
      return Array.from(new Set(own.flatMap((folder) => foldersHolding(folder))), changesIn);
    };
    const leave = (winner: Candidate) => changesFor(winner, oldAssignments).map(({ removed }) => removed.add(winner));
    const enter = (winner: Candidate) => changesFor(winner, this.#assignments).map(({ added }) => added.push(winner));

    const { removed, added } = await differenceOf(before, winners);
    const moved = new Set(keysThatDiffer(oldAssignments, this.#assignments).flatMap((key) => winnerFor(key) ?? []));
    await forEachPaced(removed, leave);
    await forEachPaced(added, (winner) => {
      moved.delete(winner);
      enter(winner);
    });
    await forEachPaced(moved, leave);
    await forEachPaced(moved, enter);

    const folders: Folder[] = [];
    for (const folder of this.#folders) {
      const change = changes.get(folder.name);
      folders.push(change ? { ...folder, winners: await folder.winners.with(change.added, change.removed) } : folder);
    }
    this.#folders = folders;
    return folders;
  }

  #followsSamePages(followed: readonly Followed[]): boolean {
    const last = this.#followed;
    return (
      last?.length === followed.length &&
      followed.every(({ source, key }, index) => last[index]?.source === source && last[index].key === key)
    );
  }

  /** Needed when a live list has changed, or when a feed's site has become known. */
  #reassign(followed: readonly Followed[]): void {
    this.#folders = foldersOf(this.settings, followed, this.#folders);
    const pages = this.#folders.length > 0 ? groupBy(followed, ({ key }) => key) : [];
    this.#assignments = new Map(pages.map(([key, items]) => [key, assignedFolders(items)]));
  }
}

function keysThatDiffer(before: Assignments, after: Assignments): (string | undefined)[] {
  if (before === after) return [];
  return [...before.keys(), ...after.keys()].filter(
    (key) => JSON.stringify(before.get(key)) !== JSON.stringify(after.get(key)),
  );
}
