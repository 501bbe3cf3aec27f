import type { AllowList } from '../allow-list.js';
import type { Source } from './source.js';

export type Language = 'ja' | 'en';

export interface NodeSettings {
  /** Our public address and our `Authorized-url`. */
  url: string;
  name: string;
  timezone: string;
  language: Language;
  owner?: string;
  email?: string;
}

export interface NetworkSettings {
  timeout: number;
  maxSize: number;
  allowPrivate: AllowList;
  proxy?: string;
}

export type Variables = Record<string, string | number | boolean>;

/** The settings with every default filled in, every path absolute, and every duration and size a number. */
export interface Settings {
  file: string;
  node: NodeSettings;
  listen: { host: string; port: number };
  data: string;
  trust: string;
  output?: string;
  templates?: string;
  lektor?: string;
  log: string;
  relay: { maxHops: number; keepExpired: boolean };
  network: NetworkSettings;
  antenna: { show: 'all' | 'followed'; pageSize: number };
  planet: { entries: number; keepFor: number };
  variables: Variables;
  sources: Source[];
}
