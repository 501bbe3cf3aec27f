// The settings as an operator writes them. config/hinad.schema.json says the same for ajv and for editors.
import type { Language } from '../i18n/message.js';
import type { Variables } from '../model/source.js';

export interface WrittenSource {
  url: string;
  name?: string | number;
  schedule?: string;
  timeout?: string;
  charset?: string;
  proxy?: string | boolean;
  ca?: string;
  headers?: Record<string, string | number>;
  auth?: { user: string | number; password?: string | number };
}

export interface WrittenPeer extends WrittenSource {
  origin?: string;
  mutual?: boolean;
  keepFor?: string;
}

export interface WrittenPage extends WrittenSource {
  check?: string;
  title?: string | number;
  author?: string | number;
  keywords?: string | string[];
  select?: string;
  ignore?: string | string[];
  ignoreText?: string | string[];
  from?: string;
  until?: string;
  extract?: string;
  changes?: 'lines' | 'added' | 'exact';
  command?: (string | number)[];
  excerpt?: boolean;
  private?: boolean;
  date?: string | boolean;
  timezone?: string;
  method?: 'auto' | 'get' | 'remote';
  always?: boolean;
}

export interface WrittenFeed extends WrittenSource {
  title?: string | number;
  link?: string;
  folder?: string | number;
  excerpt?: boolean;
  private?: boolean;
  maxAge?: string;
  limit?: number;
  include?: string | string[];
  exclude?: string | string[];
  variables?: Variables;
}

export interface WrittenRecipient {
  url?: string;
  format?: 'json' | 'slack' | 'discord' | 'ntfy';
  mail?: string;
  smtp?: string;
  from?: string;
  match?: string;
  digest?: string;
}

export interface WrittenSettings {
  node: { url: string; name?: string | number; timezone?: string; language?: Language; owner?: string; email?: string };
  listen?: string | number;
  admin?: string | number;
  notify?: WrittenRecipient[];
  data?: string;
  trust?: string;
  output?: string;
  templates?: string;
  lektor?: string;
  schedule?: string;
  log?: string;
  relay?: { maxHops?: number; keepExpired?: boolean; keepFor?: string };
  network?: { timeout?: string; maxSize?: string | number; allowPrivate?: string[]; proxy?: string | boolean };
  antenna?: { show?: 'all' | 'followed'; pageSize?: number; excerpts?: boolean };
  planet?: { entries?: number; keepFor?: string; span?: string; quietAfter?: string };
  aliases?: Record<string, string>;
  variables?: Variables;
  peers?: (string | WrittenPeer)[];
  pages?: (string | WrittenPage)[];
  feeds?: (string | WrittenFeed)[];
}
