import { differenceOf } from '../base/collection.js';
import { forEachPaced } from '../base/pace.js';
import { KIB, MIB } from '../base/units.js';
import { SetDigest, writeDelta } from '../formats/antenna/delta.js';
import { blockBytes } from '../formats/antenna/hina-di/write.js';
import type { Outgoing } from '../formats/antenna/types.js';
import type { Charset } from '../formats/charset/sink.js';
import type { Winners } from '../relay/winners.js';

/** The history keeps up to half the size of its file, within these bounds. */
const [MIN_KEPT, MAX_KEPT] = [256 * KIB, 16 * MIB];
/** The estimated memory for one change, apart from its bytes. */
const OVERHEAD = 200;

/** The new block for each URL, or undefined if the block was removed. */
type Changes = Map<string, string | undefined>;

interface Step {
  from: string;
  to: string;
  changes: Changes;
  size: number;
}

/** Tracks the digest of one Hina-Di file's blocks and its recent changes, without rendering the file. */
export class BlockHistory {
  #winners: Winners | undefined;
  #digest = Promise.resolve(new SetDigest().hex);
  #fileSize = 0;
  readonly #steps: Step[] = [];
  #kept = 0;

  constructor(private readonly charset: Charset) {}

  /** Advances to an edition's winners, and returns their digest. Editions must be passed in order. */
  advance(winners: Winners): Promise<string> {
    const before = this.#winners;
    this.#winners = winners;
    if (winners !== before) this.#digest = this.#digest.then((digest) => this.#step(digest, before, winners));
    return this.#digest;
  }

  /** The delta from the version whose digest starts with `base` to `result`, if the history goes back that far. */
  async delta(base: string, result: string): Promise<Buffer | undefined> {
    if (result.startsWith(base)) return writeDelta(result, result, new Map());
    const steps = this.#steps.slice(0, this.#steps.findLastIndex(({ to }) => to === result) + 1);
    const start = steps.findLastIndex(({ from }) => from.startsWith(base));
    const first = steps[start];
    if (!first) return undefined;
    const changes: Changes = new Map();
    for (const step of steps.slice(start)) await forEachPaced(step.changes, ([url, block]) => changes.set(url, block));
    return writeDelta(first.from, result, changes);
  }

  async #step(from: string, before: Winners | undefined, after: Winners): Promise<string> {
    const { removed, added } = await differenceOf(before ?? [], after, ({ block }) => block);
    const digest = new SetDigest(from);
    // No client can have a version before the first, so the first step is not kept.
    const limit = before ? Math.min(Math.max(this.#fileSize / 2, MIN_KEPT), MAX_KEPT) : 0;
    const step: Step = { from, to: from, changes: new Map(), size: OVERHEAD };
    const gone = new Map<string, Outgoing>();
    await forEachPaced(removed, (winner) => {
      const bytes = blockBytes(winner, this.charset);
      digest.remove(bytes);
      this.#fileSize -= bytes.length;
      gone.set(urlIn(bytes), winner);
    });
    const note = (url: string, block?: string) => {
      step.size += url.length + (block?.length ?? 0) + OVERHEAD;
      step.changes.set(url, block);
    };
    await forEachPaced(added, (winner) => {
      const bytes = blockBytes(winner, this.charset);
      digest.add(bytes);
      this.#fileSize += bytes.length;
      if (step.size > limit) return;
      const url = urlIn(bytes);
      const old = gone.get(url);
      gone.delete(url);
      // An edit of a source's settings recreates all its blocks, but most have the same bytes as before.
      if (!old || !blockBytes(old, this.charset).equals(bytes)) note(url, bytes.toString('latin1'));
    });
    await forEachPaced(gone.keys(), (url) => step.size <= limit && note(url));

    step.to = digest.hex;
    if (step.to === from) return from;
    this.#steps.push(step);
    this.#kept += step.size;
    while (this.#kept > limit) this.#kept -= this.#steps.shift()?.size ?? this.#kept;
    return step.to;
  }
}

/** Every block that we write starts with its URL field. */
const urlIn = (block: Buffer) => block.toString('latin1', block.indexOf(0x20) + 1, block.indexOf(0x0d));
