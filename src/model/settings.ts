import type { Language } from '../i18n/message.js';
import type { AllowList } from './allow-list.js';
import { FOLDER_STEM } from './folder.js';
import type { ProxySetting } from './proxy.js';
import type { Recipient } from './recipient.js';
import type { Source, Variables } from './source.js';
import type { Values } from './source-keys.js';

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
  proxy?: ProxySetting;
  /** Whether to obey robots.txt, and to pause between requests to a public host. */
  robots: boolean;
}

/** The settings with every default filled in, every path absolute, and every duration and size a number. */
export interface Settings {
  file: string;
  node: NodeSettings;
  listen: { host: string; port: number };
  admin?: { host: string; port: number };
  notify: Recipient[];
  /** Pings and WebSub hubs may bring a check forward. */
  push: boolean;
  data: string;
  trust: string;
  output?: string;
  templates?: string;
  lektor?: string;
  log: string;
  relay: { maxHops: number; keepExpired: boolean };
  network: NetworkSettings;
  antenna: { show: 'all' | 'followed'; pageSize: number; excerpts: boolean };
  planet: { entries: number; keepFor: number; span?: number; quietAfter?: number };
  /** The sites whose pages may read the public documents, or `*`. */
  cors: string[];
  /** Maps each further name of a document to its real name. */
  aliases: Record<string, string>;
  variables: Variables;
  sources: Source[];
  /** Each source's keys as the file has them, by the source's id. */
  written: ReadonlyMap<string, Values>;
}

/** The public address of one of a node's documents. `node.url` is its folder, or a page in that folder. */
export function publicUrlOf(nodeUrl: string, name: string): string {
  const base = new URL(nodeUrl);
  if (!/\/$|\.(s?html?|cgi|php)$/i.test(base.pathname)) base.pathname += '/';
  return new URL(name.split('/').map(encodeURIComponent).join('/'), base).href;
}

/** The address that a node's own feeds give as their site. */
export const planetUrlOf = (nodeUrl: string): string => publicUrlOf(nodeUrl, 'planet.html');

const FOLDER_HOME = new RegExp(`${FOLDER_STEM}/(planet|index)\\.html$`);

/** Whether a feed's site is a node's planet, or the page of one of its folders. */
export const isOfPlanet = (link: string | undefined, planetUrl: string): boolean =>
  link?.replace(FOLDER_HOME, 'planet.html') === planetUrl;
