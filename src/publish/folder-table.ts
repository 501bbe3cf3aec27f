import { differenceOf } from '../base/collection.js';
import { groupBy } from '../base/group.js';
import { forEachPaced } from '../base/pace.js';
import { folderStem, foldersHolding } from '../model/folder.js';
import type { Settings } from '../model/settings.js';
import type { Candidate } from '../relay/choose.js';
import { Winners } from '../relay/winners.js';
import type { Edition, Folder, Followed } from './edition.js';

/** The folders of some followed sources and of the peers, by name. Each has its winners from `known`, if it is there. */
export function foldersOf({ sources }: Settings, followed: readonly Followed[], known: readonly Folder[]): Folder[] {
  const held = new Map(known.map(({ name, winners }) => [name, winners]));
  const folders = new Map<string, Folder>();
  const all = [...sources.filter(({ kind }) => kind === 'peer'), ...followed.map(({ source }) => source)];
  for (const { kind, folder } of all) {
    for (const name of foldersHolding(folder)) {
      const found = folders.get(name) ?? {
        name,
        place: `${folderStem(name)}/`,
        hasFeeds: false,
        winners: held.get(name) ?? new Winners(),
      };
      folders.set(name, found);
      found.hasFeeds ||= kind === 'feed';
    }
  }
  return [...folders.values()].sort((a, b) => (a.name < b.name ? -1 : 1));
}

/** By the key of each followed page: the folders that the operator has put it in, perhaps none. */
type Filing = ReadonlyMap<string | undefined, readonly string[]>;

/** The folders that the operator has put a page in. One that we do not follow is in that of the peer that brought it. */
export const ownFoldersOf = ({ sender }: Candidate, filed: readonly string[] | undefined): readonly string[] =>
  filed ?? (sender.source?.folder ? [sender.source.folder] : []);

/** The folders of some sources that stand for one page. */
export const filedIn = (items: readonly Followed[]): string[] => items.flatMap(({ source }) => source.folder || []);

/** Keeps each folder's part of the winners. An update costs what has changed, however many folders there are. */
export class FolderTable {
  #folders: readonly Folder[] = [];
  #followed: readonly Followed[] | undefined;
  #filing: Filing = new Map();
  #winners = new Winners();

  constructor(private readonly settings: Settings) {}

  async update({ winners, winnerFor, followed }: Pick<Edition, 'winners' | 'winnerFor' | 'followed'>) {
    const [before, oldFiling] = [this.#winners, this.#filing];
    if (!this.#isFiledAlike(followed)) this.#refile(followed);
    this.#followed = followed;
    this.#winners = this.#folders.length > 0 ? winners : new Winners();
    if (this.#folders.length === 0) return this.#folders;

    const changes = new Map<string, { added: Candidate[]; removed: Set<Candidate> }>();
    const changesFor = (winner: Candidate, filing: Filing) => {
      const names = new Set(
        ownFoldersOf(winner, filing.get(winner.block.pageKey)).flatMap((own) => foldersHolding(own)),
      );
      for (const name of names) if (!changes.has(name)) changes.set(name, { added: [], removed: new Set() });
      return Array.from(names).flatMap((name) => changes.get(name) ?? []);
    };
    const leave = (winner: Candidate) => changesFor(winner, oldFiling).map(({ removed }) => removed.add(winner));
    const enter = (winner: Candidate) => changesFor(winner, this.#filing).map(({ added }) => added.push(winner));

    const { removed, added } = await differenceOf(before, winners);
    const moved = new Set(keysThatDiffer(oldFiling, this.#filing).flatMap((key) => winnerFor(key) ?? []));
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

  #isFiledAlike(followed: readonly Followed[]): boolean {
    const last = this.#followed;
    return (
      last?.length === followed.length &&
      followed.every(({ source, key }, index) => last[index]?.source === source && last[index].key === key)
    );
  }

  /** A live list has changed, or a feed's site has become known. */
  #refile(followed: readonly Followed[]): void {
    this.#folders = foldersOf(this.settings, followed, this.#folders);
    const pages = this.#folders.length > 0 ? groupBy(followed, ({ key }) => key) : [];
    this.#filing = new Map(pages.map(([key, items]) => [key, filedIn(items)]));
  }
}

function keysThatDiffer(before: Filing, after: Filing): (string | undefined)[] {
  if (before === after) return [];
  return [...before.keys(), ...after.keys()].filter(
    (key) => JSON.stringify(before.get(key)) !== JSON.stringify(after.get(key)),
  );
}
