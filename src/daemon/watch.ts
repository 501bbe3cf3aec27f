import { readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { loadSettings } from '../config/settings.js';
import { loadNodeTrust } from '../config/trust-files.js';
import type { NodeSetup } from '../node/setup.js';
import { Theme } from '../publish/web/theme.js';

const POLL_MS = 400;
const MAX_DEPTH = 8;

/** A text that changes whenever a file at or below `path` does. */
async function fingerprintOf(path: string, depth = 0): Promise<string> {
  try {
    const stats = await stat(path);
    if (!stats.isDirectory()) return `${path} ${stats.ino} ${stats.size} ${stats.mtimeMs} ${stats.ctimeMs}`;
    const names = depth < MAX_DEPTH ? (await readdir(path)).filter((name) => !name.startsWith('.')).sort() : [];
    const paths = names.map((name) => join(path, name));
    return await fingerprintOfAll(paths, depth + 1);
  } catch {
    return `${path} missing`;
  }
}

async function fingerprintOfAll(paths: readonly string[], depth = 0): Promise<string> {
  return (await Promise.all(paths.map((path) => fingerprintOf(path, depth)))).join('\n');
}

/** Loads a node's settings, trust lists and templates, and watches their files for changes. */
export class SetupWatcher {
  /** The files of the last load, even a failed one. Each is fingerprinted before it is read, so no edit is missed. */
  #loaded = { paths: [] as string[], fingerprint: '' };
  #timer: NodeJS.Timeout | undefined;

  constructor(private readonly file: string) {}

  async load(): Promise<NodeSetup> {
    const loaded = { paths: [this.file], fingerprint: await fingerprintOf(this.file) };
    try {
      const settings = loadSettings(this.file);
      const { trust, templates } = settings;
      const folders = templates ? [trust, templates] : [trust];
      loaded.paths.push(...folders);
      loaded.fingerprint += `\n${await fingerprintOfAll(folders)}`;
      return { settings, trust: loadNodeTrust(trust), theme: new Theme(settings.node, templates) };
    } finally {
      this.#loaded = loaded;
    }
  }

  async hasChanged(): Promise<boolean> {
    const { paths, fingerprint } = this.#loaded;
    return (await fingerprintOfAll(paths)) !== fingerprint;
  }

  /**
   * Calls `onChange` once files have changed and then stayed the same for one poll, so that a half-saved file is not
   * read. It polls, since that also works for editors that replace files, for links, and on network disks.
   */
  start(onChange: () => void): void {
    let previous = '';
    let reported = '';
    const poll = async () => {
      const { paths, fingerprint } = this.#loaded;
      const current = await fingerprintOfAll(paths);
      if (!this.#timer) return;
      if (current === previous && current !== reported && current !== fingerprint) {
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
