import { readFile, rm, rmdir, stat, utimes } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { causeOf, HinadError } from '../base/errors.js';
import { replaceFile } from '../base/replace-file.js';
import { msg, type Text } from '../i18n/message.js';
import type { Site } from './site.js';

/** Keeps a folder's files equal to the site's documents. It touches no file that it did not write. */
export class OutputFolder {
  /** What each file was last found to hold, so that an unchanged one is not even read. */
  readonly #etags = new Map<string, string>();

  constructor(readonly folder: string) {}

  /** Writes all that it can, and then throws the first fault. */
  async update(site: Site, names: readonly string[], retired: readonly string[]): Promise<void> {
    const faults: Text[] = [];
    const attempt = (name: string, work: () => Promise<void>) =>
      work().catch((error) => void faults.push(msg('output-failed', { name, reason: causeOf(error) })));

    // Each document is rendered while the one before it is on its way to the disk.
    let previous = Promise.resolve();
    for (const name of names) {
      const current = attempt(name, () => this.#write(site, name));
      await previous;
      previous = current;
    }
    await previous;
    for (const name of retired) await attempt(name, () => this.#remove(name));
    if (faults[0]) throw new HinadError(faults[0]);
  }

  /** Also removes the folders that this leaves empty. */
  async #remove(name: string): Promise<void> {
    await rm(join(this.folder, name), { force: true });
    this.#etags.delete(name);
    for (let inner = dirname(name); inner !== '.'; inner = dirname(inner)) {
      // It fails for a folder that holds anything.
      await rmdir(join(this.folder, inner)).catch(() => {});
    }
  }

  async #write(site: Site, name: string): Promise<void> {
    const file = join(this.folder, name);
    const stats = await stat(file).catch(() => undefined);
    // Our files bear the dates of their documents.
    if (stats && stats.mtimeMs === (await site.unchangedSince(name))) return;
    const document = await site.find(name);
    if (!document) return;
    const { chunks, length, etag, modified } = document;
    const isSame =
      stats?.size === length && (this.#etags.get(name) === etag || document.body.equals(await readFile(file)));
    if (!isSame) await replaceFile(file, chunks, { modified });
    else {
      // After a wrong clock, the same bytes have another date.
      const date = modified ?? Math.min(Math.floor(stats.mtimeMs), Date.now());
      if (date !== Math.floor(stats.mtimeMs)) await utimes(file, new Date(), new Date(date));
    }
    this.#etags.set(name, etag);
  }
}
