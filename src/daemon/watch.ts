import { readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { loadSettings } from '../config/settings.js';
import { loadNodeTrust } from '../config/trust-files.js';
import type { NodeSetup } from '../node/setup.js';
import { Theme } from '../publish/web/theme.js';

const POLL_MS = 400;
const MAX_DEPTH = 8;

/** Changes whenever a file at or below `path` does. */
async function signatureOf(path: string, depth = 0): Promise<string> {
  try {
    const stats = await stat(path);
    if (!stats.isDirectory()) return `${path} ${stats.ino} ${stats.size} ${stats.mtimeMs} ${stats.ctimeMs}`;
    const names = depth < MAX_DEPTH ? (await readdir(path)).filter((name) => !name.startsWith('.')).sort() : [];
    return (await Promise.all(names.map((name) => signatureOf(join(path, name), depth + 1)))).join('\n');
  } catch {
    return `${path} missing`;
  }
}

/** Loads a node's settings, trust lists and templates, and tells when they are no longer what was loaded. */
export class SetupWatcher {
  /** What the last load came to, good or not, each as it was just before it was read. So no edit falls in between. */
  #loaded = new Map<string, string>();
  #timer: NodeJS.Timeout | undefined;

  constructor(private readonly file: string) {}

  async load(): Promise<NodeSetup> {
    const loaded = new Map([[this.file, await signatureOf(this.file)]]);
    try {
      const settings = loadSettings(this.file);
      const { trust, templates } = settings;
      for (const path of templates ? [trust, templates] : [trust]) loaded.set(path, await signatureOf(path));
      return { settings, trust: loadNodeTrust(trust), theme: new Theme(settings.node, templates) };
    } finally {
      this.#loaded = loaded;
    }
  }

  async hasChanged(): Promise<boolean> {
    const changes = await Promise.all(
      Array.from(this.#loaded, async ([path, signature]) => signature !== (await signatureOf(path))),
    );
    return changes.includes(true);
  }

  /**
   * Calls `onChange` when files have changed and then stayed still, so that one saved in two steps is not read
   * half-way. It polls, since that also works for editors that replace files, for links, and on network disks.
   */
  start(onChange: () => void): void {
    let previous = '';
    let reported = '';
    const poll = async () => {
      const loaded = this.#loaded;
      const current = (await Promise.all([...loaded.keys()].map((path) => signatureOf(path)))).join('\n');
      if (!this.#timer) return;
      if (current === previous && current !== reported && current !== [...loaded.values()].join('\n')) {
        reported = current;
        onChange();
      }
      if (current !== previous) reported = '';
      previous = current;
      this.#timer.refresh();
    };
    this.#timer = setTimeout(poll, POLL_MS);
  }

  stop(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
  }
}
