import type { Problem } from '../problems.js';
import type { Block } from './hina-di/block.js';

export const ANTENNA_FORMATS = ['hina-di', 'lirs', 'hina-txt'] as const;
export type AntennaFormat = (typeof ANTENNA_FORMATS)[number];

/** A lone `Virtual`: the address of another Hina-Di file. */
export interface Pointer {
  url: string;
  line: number;
}

/** A file being read. Blocks come one at a time, and `pointers` and `problems` fill up as they do. */
export interface AntennaFile {
  format: AntennaFormat;
  charset: string;
  blocks: Iterable<Block>;
  pointers: Pointer[];
  problems: Problem[];
}

export interface ReadOptions {
  /** Overrides detection. */
  charset?: string;
  /** The antenna whose file it is: the `Authorized-url` of records that name none, and of its own LIRS records. */
  origin?: string;
  /** @internal A line of LIRS or hina.txt that has no date gives a block too. Such a block is not for relaying. */
  withUndated?: boolean;
}

/** A block on its way out. Our own go as they are; all others gain a `REMOTE`. */
export interface Outgoing {
  readonly block: Block;
  readonly own: boolean;
}

export const publishedHops = ({ block, own }: Outgoing): number => block.hops + (own ? 0 : 1);
