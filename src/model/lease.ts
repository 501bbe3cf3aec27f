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
  /** When the hub is next asked. For a lease that is ending, when we stop waiting for the hub. */
  due: number;
  /** How often it has been asked since it last confirmed. */
  tries: number;
  /** Until when it has promised to tell us of news. */
  expires?: number;
  /** Why the last try failed. */
  error?: Text;
  /** We have asked the hub to end it. */
  isEnding?: boolean;
}
