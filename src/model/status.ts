import { type Message, msg } from '../i18n/message.js';
import type { Source, SourceReport } from './source.js';

export const HEALTH_STATES = ['failing', 'waiting', 'ok', 'paused'] as const;
export type HealthState = (typeof HEALTH_STATES)[number];

export const stateOf = ({ source, health: { failures, lastSuccess } }: SourceReport): HealthState =>
  source.paused ? 'paused' : failures > 0 ? 'failing' : lastSuccess === undefined ? 'waiting' : 'ok';

/** One source in `/api/status`. Times are RFC 3339. `error` and `notes` are the English wordings of the coded ones. */
export interface SourceStatus {
  kind: Source['kind'];
  name: string;
  url: string;
  state: HealthState;
  lastTry: string | null;
  lastSuccess: string | null;
  nextTry: string | null;
  /** The peer holds our request until it has news, so there is no next try. */
  listening: boolean;
  failures: number;
  error: string | null;
  codedError: Message | null;
  /** It answered 410, and is tried once a day. */
  gone: boolean;
  notes: string[];
  codedNotes: Message[];
  blocks: number;
  published: number;
  dropped: Record<string, number>;
  /** What a peer calls itself. */
  title?: string | null;
  /** How many of our pages we do not check now, because this peer does. */
  spared?: number;
}

/** A message that says how many of our pages peers check for us. A node with no peers or no pages has none. */
export function sharedChecking(sources: readonly SourceStatus[]) {
  const pages = sources.filter(({ kind, state }) => kind === 'page' && state !== 'paused').length;
  if (pages === 0 || !sources.some(({ kind }) => kind === 'peer')) return undefined;
  const spared = sources.reduce((sum, { spared = 0 }) => sum + spared, 0);
  return msg('friends-check', { spared, pages, percent: Math.round((100 * spared) / pages) });
}

export interface OriginCount {
  url: string;
  blocks: number;
}

/** The content of `/api/status`. It is public, so it holds no credentials and no path of the machine. */
export interface Status {
  version: string;
  node: { url: string; name: string };
  pages: number;
  /** Faults of the node itself, such as a broken edit of the settings. */
  errors: string[];
  codedErrors: Message[];
  untrusted: OriginCount[];
  sources: SourceStatus[];
}

/** When a published document last changed. */
export interface DocumentVersion {
  digest: string;
  modified: number;
  /** The digest of what it was last made from, where that is known. */
  inputs?: string;
}
