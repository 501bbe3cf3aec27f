import { type Collection, differenceOf } from '../base/collection.js';
import { forEachPaced } from '../base/pace.js';
import { Timetable } from '../base/timetable.js';
import { SECOND } from '../base/units.js';
import type { Block } from '../formats/antenna/hina-di/block.js';
import { unpackWinners } from '../formats/antenna/packing.js';
import { beats, type Candidate } from './choose.js';
import { DropCounts } from './drop-counts.js';
import { type DropReason, Judge, type Policy, type Sender } from './judge.js';
import type { OriginCounts } from './origin-counts.js';
import { pageKeyOf } from './page-key.js';
import { Winners } from './winners.js';

const NEVER = Number.POSITIVE_INFINITY;

/** A block in the table. Those of one page are a linked list, which takes less room than an array each. */
class Entry implements Candidate {
  /** Undefined while it is admitted. */
  reason: DropReason | undefined = undefined;
  next: Entry | undefined = undefined;
  /** In Unix seconds, which fit in the object itself. */
  due = 0;
  place = -1;

  constructor(
    readonly block: Block,
    readonly sender: Sender,
  ) {}

  get own(): boolean {
    return this.sender.own ?? false;
  }
}

interface TableOptions {
  /** Blocks that fail it are treated as never sent. */
  takes?(block: Block, sender: Sender): boolean;
  /** Is kept up to date with the table. */
  origins?: OriginCounts;
}

/**
 * Merges by difference, under the same rules as `Merger`. It keeps every page's blocks, and decides again only the
 * pages that a sender or the clock has touched. Another policy, or an earlier time, needs a new table.
 */
export class PageTable {
  winners = new Winners();
  readonly dropCounts = new DropCounts();
  /** The first entry of each page, which is its winner if it has one. */
  readonly #pages = new Map<string | undefined, Entry>();
  readonly #senders = new Map<Sender, { blocks: Collection<Block>; judge: Judge }>();
  readonly #timetable = new Timetable<Entry>();
  readonly #policy: Policy;
  /** During an update: each page to decide, with its winner before. */
  readonly #touched = new Map<string | undefined, Entry | undefined>();

  constructor(
    policy: Policy,
    private readonly options: TableOptions = {},
  ) {
    this.#policy = { ...policy };
  }

  get now(): number {
    return this.#policy.now;
  }

  /** When the clock alone will next change a verdict. */
  get nextChange(): number {
    return (this.#timetable.first?.due ?? NEVER) * SECOND;
  }

  winnerFor(pageKey: string | undefined): Candidate | undefined {
    return winnerAmong(this.#pages.get(pageKey));
  }

  /** Takes all that each sender now says. One update must end before the next begins. */
  async update(said: ReadonlyMap<Sender, Collection<Block>>, now: number): Promise<void> {
    this.#policy.now = now;
    await forEachPaced(this.#due(), (entry) => {
      this.#touch(entry.block.pageKey);
      this.#count(entry, -1);
      this.#judge(entry, this.#senders.get(entry.sender)?.judge);
    });

    const { takes = () => true } = this.options;
    const gone = new Set<Block>();
    for (const sender of new Set([...this.#senders.keys(), ...said.keys()])) {
      const [before, blocks] = [this.#senders.get(sender), said.get(sender)];
      if (before?.blocks === blocks) continue;
      const judge = before?.judge ?? new Judge(this.#policy, sender);
      const { removed, added } = await differenceOf(before?.blocks ?? [], blocks ?? []);
      await forEachPaced(removed, (block) => {
        this.#touch(pageKeyOf(block));
        gone.add(block);
      });
      await forEachPaced(added, (block) => takes(block, sender) && this.#add(new Entry(block, sender), judge));
      if (blocks) this.#senders.set(sender, { blocks, judge });
      else this.#senders.delete(sender);
    }

    const [risen, fallen] = [[] as Entry[], new Set<Entry>()];
    await forEachPaced(this.#touched, ([key, before]) => {
      const winner = this.#decide(key, gone);
      if (winner === before) return;
      if (before) {
        fallen.add(before);
        this.#countWin(before, -1);
      }
      if (winner) {
        risen.push(winner);
        this.#countWin(winner, 1);
      }
    });
    this.#touched.clear();
    await unpackWinners(risen);
    this.winners = await this.winners.with(risen, fallen);
  }

  *#due(): Generator<Entry> {
    while (this.nextChange <= this.now) yield this.#timetable.first as Entry;
  }

  /** Returns the page's first entry. */
  #touch(key: string | undefined): Entry | undefined {
    const first = this.#pages.get(key);
    if (!first || !this.#touched.has(key)) this.#touched.set(key, winnerAmong(first));
    return first;
  }

  #add(entry: Entry, judge: Judge): void {
    const { block } = entry;
    const first = this.#touch(pageKeyOf(block));
    this.#judge(entry, judge);
    if (!first) this.#pages.set(block.pageKey, entry);
    else {
      // The blocks of one page share one string.
      block.pageKey = first.block.pageKey;
      entry.next = first.next;
      first.next = entry;
    }
  }

  #judge(entry: Entry, judge: Judge | undefined): void {
    entry.reason = judge?.judge(entry.block);
    this.#timetable.set(entry, Math.ceil((judge?.nextChange ?? NEVER) / SECOND));
    this.#count(entry, 1);
  }

  #count({ block, sender, reason }: Entry, change: 1 | -1): void {
    this.dropCounts.count(block, sender, reason ?? 'superseded', change);
    this.options.origins?.count(block, sender, reason, change);
  }

  /** An admitted block counts as superseded, but for as long as it wins. */
  #countWin({ block, sender }: Entry, change: 1 | -1): void {
    this.dropCounts.count(block, sender, 'superseded', change > 0 ? -1 : 1);
    block.wins += change;
  }

  /** Lets go of a page's blocks that are gone, and puts its winner first. */
  #decide(key: string | undefined, gone: ReadonlySet<Block>): Entry | undefined {
    let first: Entry | undefined;
    for (let entry = this.#pages.get(key), next = entry?.next; entry; entry = next, next = entry?.next) {
      if (gone.has(entry.block)) {
        this.#count(entry, -1);
        this.#timetable.set(entry, NEVER);
        entry.next = undefined;
      } else if (!first || (!entry.reason && (first.reason || beats(entry, first)))) {
        entry.next = first;
        first = entry;
      } else {
        entry.next = first.next;
        first.next = entry;
      }
    }
    if (first) this.#pages.set(key, first);
    else this.#pages.delete(key);
    return winnerAmong(first);
  }
}

const winnerAmong = (first: Entry | undefined) => (first?.reason ? undefined : first);
