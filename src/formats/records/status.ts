import type { Source } from './source.js';

/** One source in `/api/status`. Times are RFC 3339. */
export interface SourceStatus {
  kind: Source['kind'];
  name: string;
  url: string;
  state: 'ok' | 'failing' | 'waiting';
  lastTry: string | null;
  lastSuccess: string | null;
  nextTry: string | null;
  failures: number;
  error: string | null;
  notes: string[];
  blocks: number;
  published: number;
  dropped: Record<string, number>;
}

export interface OriginCount {
  url: string;
  blocks: number;
}

/** `/api/status`. It is public, so it holds no credentials and no path of the machine. */
export interface Status {
  version: string;
  node: { url: string; name: string };
  pages: number;
  /** Faults of the node itself, such as a broken edit of the settings. */
  errors: string[];
  untrusted: OriginCount[];
  sources: SourceStatus[];
}

/** When a published document last changed. */
export interface Stamp {
  digest: string;
  modified: number;
  /** The digest of what it was last made from, where that is known. */
  inputs?: string;
}
