// The settings as an operator writes them. config/hinad.schema.json says the same for ajv and for editors.
import type { Language, Variables } from '../formats/records/settings.js';

export interface WrittenSource {
  url: string;
  name?: string | number;
  schedule?: string;
  timeout?: string;
  charset?: string;
  headers?: Record<string, string | number>;
  auth?: { user: string | number; password?: string | number };
}

export interface WrittenPeer extends WrittenSource {
  origin?: string;
  keepFor?: string;
}

export interface WrittenPage extends WrittenSource {
  check?: string;
  title?: string | number;
  author?: string | number;
  keywords?: string | string[];
  select?: string;
  ignore?: string | string[];
  date?: string;
  timezone?: string;
  method?: 'auto' | 'get' | 'remote';
  always?: boolean;
}

export interface WrittenFeed extends WrittenSource {
  link?: string;
  folder?: string | number;
  maxAge?: string;
  limit?: number;
  include?: string | string[];
  exclude?: string | string[];
  variables?: Variables;
}

export interface WrittenSettings {
  node: { url: string; name?: string | number; timezone?: string; language?: Language; owner?: string; email?: string };
  listen?: string | number;
  data?: string;
  trust?: string;
  output?: string;
  templates?: string;
  lektor?: string;
  schedule?: string;
  log?: string;
  relay?: { maxHops?: number; keepExpired?: boolean; keepFor?: string };
  network?: { timeout?: string; maxSize?: string | number; allowPrivate?: string[]; proxy?: string };
  antenna?: { show?: 'all' | 'followed'; pageSize?: number };
  planet?: { entries?: number; keepFor?: string };
  variables?: Variables;
  peers?: (string | WrittenPeer)[];
  pages?: (string | WrittenPage)[];
  feeds?: (string | WrittenFeed)[];
}
