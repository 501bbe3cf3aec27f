import type { Problem } from '../problems.js';
import type { Block } from './hina-di/block.js';

export const ANTENNA_FORMATS = ['hina-di', 'lirs', 'hina-txt'] as const;
export type AntennaFormat = (typeof ANTENNA_FORMATS)[number];

/** A block that has only `Virtual` points to another Hina-Di file. */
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
  /** The charset to use instead of detecting one. */
  charset?: string;
  /**
   * The URL of the antenna that published the file. It is the `Authorized-url` of records that name none, and it tells
   * the antenna's own LIRS records from relayed ones.
   */
  origin?: string;
  /** @internal Also makes blocks of LIRS and hina.txt lines that have no date. Such blocks must not be relayed. */
  withUndated?: boolean;
}

/** A block to be published. Our own blocks are written unchanged, and all others gain a `REMOTE`. */
export interface Outgoing {
  readonly block: Block;
  readonly own: boolean;
}

export const publishedHops = ({ block, own }: Outgoing): number => block.hops + (own ? 0 : 1);
