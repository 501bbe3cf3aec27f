import { readFile, rm, rmdir, stat, utimes } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { causeOf, HinadError } from '../base/errors.js';
import { replaceFile } from '../base/replace-file.js';
import { msg, type Text } from '../i18n/message.js';
import type { Site } from './site.js';

/** Keeps a folder's files equal to the site's documents. It touches no file that it did not write. */
export class OutputFolder {
  /** The `ETag` of each file as last written or compared, so that an unchanged file need not be read. */
  readonly #etags = new Map<string, string>();

  constructor(readonly folder: string) {}

  /** Writes all the files that it can, and then throws the first error. */
  async update(site: Site, names: readonly string[], retired: readonly string[]): Promise<void> {
    const faults: Text[] = [];
    const attempt = (name: string, work: () => Promise<void>) =>
      work().catch((error) => void faults.push(msg('output-failed', { name, reason: causeOf(error) })));

    // Each document is rendered while the one before it is being written.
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
      // `rmdir` fails for a folder that is not empty, which is what we want.
      await rmdir(join(this.folder, inner)).catch(() => {});
    }
  }

  async #write(site: Site, name: string): Promise<void> {
    const file = join(this.folder, name);
    const stats = await stat(file).catch(() => undefined);
    // We set each file's modification time to its document's date, so an equal time means an unchanged file.
    if (stats && stats.mtimeMs === (await site.unchangedSince(name))) return;
    const document = await site.find(name);
    if (!document) return;
    const { chunks, length, etag, modified } = document;
    const isSame =
      stats?.size === length && (this.#etags.get(name) === etag || document.body.equals(await readFile(file)));
    if (!isSame) await replaceFile(file, chunks, { modified });
    else {
      // After the clock was set back, the same bytes may have a new date.
      const date = modified ?? Math.min(Math.floor(stats.mtimeMs), Date.now());
      if (date !== Math.floor(stats.mtimeMs)) await utimes(file, new Date(), new Date(date));
    }
    this.#etags.set(name, etag);
  }
}
