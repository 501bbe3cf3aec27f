import type { Settings } from '../model/settings.js';
import { hasRules } from '../model/source.js';
import type { Theme } from '../publish/web/theme.js';
import type { Policy } from '../relay/judge.js';
import type { Trust } from '../relay/trust.js';

/** The operator's settings and trust lists. */
export interface Setup {
  settings: Settings;
  trust: Trust;
}

/** A node that publishes also needs its templates. */
export interface NodeSetup extends Setup {
  theme: Theme;
}

export function policyOf({ settings, trust }: Setup, now: number): Policy {
  const pages = settings.sources
    .filter((source) => source.kind === 'page')
    .filter((page) => page.method !== 'remote' && !page.private);
  // If a page is listed twice, the entry that has rules wins.
  const checked = new Map([...pages, ...pages.filter(hasRules)].map((page) => [page.key, page]));
  return { ...settings.relay, trust, now, self: settings.node.url, checked };
}
