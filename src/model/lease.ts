import type { Text } from '../i18n/message.js';

/** A feed's subscription at its WebSub hub. The keys are part of the store's format. */
export interface Lease {
  /** The unguessable end of `callback`. */
  token: string;
  /** The id of the feed. */
  source: string;
  hub: string;
  topic: string;
  callback: string;
  /** The feed's `home`, for the address guard. It is absent if the feed has a proxy of its own. */
  home?: string;
  /** When we next ask the hub. For a lease that is ending, it is when we stop waiting for the hub. */
  due: number;
  /** How many times we have asked the hub since it last confirmed the lease. */
  tries: number;
  /** When the hub's promise to tell us of news runs out. */
  expires?: number;
  /** Why the last try failed. */
  error?: Text;
  /** We have asked the hub to end the subscription. */
  isEnding?: boolean;
}
