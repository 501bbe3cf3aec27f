import type { AntennaFormat } from '../formats/antenna/types.js';

/** The name of the document in which a node says who it is. */
export const NODE_CARD = 'api/node';

/** The content of `/api/node`. */
export interface NodeCard {
  /** The node's origin. */
  url: string;
  name: string;
  /** The public key that signs its blocks. */
  key: string;
  files: { url: string; format: AntennaFormat; charset: string }[];
}
