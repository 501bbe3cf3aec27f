// The settings as an operator writes them. `settingsSchema` says the same for ajv.
import type { Language } from '../i18n/message.js';
import type { WebhookAddress } from '../model/recipient.js';
import type { Variables } from '../model/source.js';
import type { WrittenSource } from '../model/source-keys.js';

export type WrittenPeer = WrittenSource<'peer'>;
export type WrittenPage = WrittenSource<'page'>;
export type WrittenFeed = WrittenSource<'feed'>;

/** In a list of sources, a bare address stands for a mapping with only `url`. */
export const asMapping = <T>(item: string | T): T | { url: string } =>
  typeof item === 'string' ? { url: item } : item;

export interface WrittenRecipient {
  url?: string;
  format?: WebhookAddress['format'];
  mail?: string;
  smtp?: string;
  from?: string;
  folder?: string | number;
  match?: string;
  digest?: string;
}

export interface WrittenSettings {
  node: { url: string; name?: string | number; timezone?: string; language?: Language; owner?: string; email?: string };
  listen?: string | number;
  admin?: string | number;
  notify?: WrittenRecipient[];
  push?: boolean;
  data?: string;
  trust?: string;
  output?: string;
  templates?: string;
  lektor?: string;
  schedule?: string;
  log?: string;
  relay?: { maxHops?: number; keepExpired?: boolean; keepFor?: string };
  network?: {
    timeout?: string;
    maxSize?: string | number;
    allowPrivate?: string[];
    proxy?: string | boolean;
    robots?: boolean;
  };
  antenna?: { show?: 'all' | 'followed'; pageSize?: number; excerpts?: boolean };
  planet?: { entries?: number; keepFor?: string; span?: string; quietAfter?: string };
  cors?: string | string[];
  aliases?: Record<string, string>;
  variables?: Variables;
  peers?: (string | WrittenPeer)[];
  pages?: (string | WrittenPage)[];
  feeds?: (string | WrittenFeed)[];
}
