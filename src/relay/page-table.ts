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

/** A block in the table. The entries of one page form a linked list, which takes less memory than an array. */
class Entry implements Candidate {
  /** Why the block is dropped, or undefined while it is admitted. */
  reason: DropReason | undefined = undefined;
  next: Entry | undefined = undefined;
  /** When to judge the block again. It is in Unix seconds, which V8 stores without a separate number object. */
  due = 0;
  heapIndex = -1;

  constructor(
    readonly block: Block,
    readonly sender: Sender,
  ) {}

  get own(): boolean {
    return this.sender.own ?? false;
  }
}

interface TableOptions {
  /** A block for which this returns false is treated as never sent. */
  takes?(block: Block, sender: Sender): boolean;
  /** The table keeps these counts up to date. */
  origins?: OriginCounts;
}

/**
 * Merges incrementally, under the same rules as `Merger`. It keeps all blocks of every page, and chooses a winner again
 * only where a sender or the clock has changed something. A different policy or an earlier time needs a new table.
 */
export class PageTable {
  winners = new Winners();
  readonly dropCounts = new DropCounts();
  /** The first entry of each page, which is its winner if it has one. */
  readonly #pages = new Map<string | undefined, Entry>();
  readonly #senders = new Map<Sender, { blocks: Collection<Block>; judge: Judge }>();
  readonly #timetable = new Timetable<Entry>();
  readonly #policy: Policy;
  /** During an update, this holds each page that must be decided again, with its previous winner. */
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

  /** The next time at which a verdict will change even if no sender changes. */
  get nextChange(): number {
    return (this.#timetable.first?.due ?? NEVER) * SECOND;
  }

  winnerFor(pageKey: string | undefined): Candidate | undefined {
    return winnerAmong(this.#pages.get(pageKey));
  }

  /** Takes the current blocks of every sender. One update must end before the next begins. */
  async update(blocksBySender: ReadonlyMap<Sender, Collection<Block>>, now: number): Promise<void> {
    this.#policy.now = now;
    await forEachPaced(this.#dueEntries(), (entry) => {
      this.#touch(entry.block.pageKey);
      this.#count(entry, -1);
      this.#judge(entry, this.#senders.get(entry.sender)?.judge);
    });

    const { takes = () => true } = this.options;
    const removedBlocks = new Set<Block>();
    for (const sender of new Set([...this.#senders.keys(), ...blocksBySender.keys()])) {
      const [before, blocks] = [this.#senders.get(sender), blocksBySender.get(sender)];
      if (before?.blocks === blocks) continue;
      const judge = before?.judge ?? new Judge(this.#policy, sender);
      const { removed, added } = await differenceOf(before?.blocks ?? [], blocks ?? []);
      await forEachPaced(removed, (block) => {
        this.#touch(pageKeyOf(block));
        removedBlocks.add(block);
      });
      await forEachPaced(added, (block) => takes(block, sender) && this.#add(new Entry(block, sender), judge));
      if (blocks) this.#senders.set(sender, { blocks, judge });
      else this.#senders.delete(sender);
    }

    const [newWinners, oldWinners] = [[] as Entry[], new Set<Entry>()];
    await forEachPaced(this.#touched, ([key, before]) => {
      const winner = this.#decide(key, removedBlocks);
      if (winner === before) return;
      if (before) {
        oldWinners.add(before);
        this.#countWin(before, -1);
      }
      if (winner) {
        newWinners.push(winner);
        this.#countWin(winner, 1);
      }
    });
    this.#touched.clear();
    await unpackWinners(newWinners);
    this.winners = await this.winners.with(newWinners, oldWinners);
  }

  *#dueEntries(): Generator<Entry> {
    while (this.nextChange <= this.now) yield this.#timetable.first as Entry;
  }

  /** Marks a page to be decided again, and returns its first entry. */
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
      // Sharing one key string among the blocks of a page saves memory.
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

  /** Every admitted block is counted as superseded, so that count is undone while the block wins. */
  #countWin({ block, sender }: Entry, change: 1 | -1): void {
    this.dropCounts.count(block, sender, 'superseded', change > 0 ? -1 : 1);
    block.wins += change;
  }

  /** Unlinks a page's removed blocks, and moves its winner to the front. Returns the winner. */
  #decide(key: string | undefined, removedBlocks: ReadonlySet<Block>): Entry | undefined {
    let first: Entry | undefined;
    for (let entry = this.#pages.get(key), next = entry?.next; entry; entry = next, next = entry?.next) {
      if (removedBlocks.has(entry.block)) {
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
