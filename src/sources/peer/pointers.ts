import { HinadError } from '../../base/errors.js';
import { quote } from '../../base/text.js';
import { resolveUrl } from '../../base/url.js';
import type { Pointer } from '../../formats/antenna/types.js';
import { distinct, msg, type Text } from '../../i18n/message.js';
import { publicLabel } from '../../model/access.js';

const MAX_DEPTH = 3;
const MAX_FILES = 32;
const MAX_NOTES = 10;

interface PointingFile {
  url: string;
  pointers: readonly Pointer[];
}

/**
 * Visits the files that pointers lead to, each once and one at a time. A pointer is a lone `Virtual` field.
 * `visit` reads a file and returns its own pointers. The result has notes on what could not be followed.
 */
export async function followPointers(
  root: PointingFile,
  aliases: readonly string[],
  visit: (url: string) => Promise<PointingFile | undefined>,
): Promise<Text[]> {
  const notes: Text[] = [];
  const seen = new Set([root.url, ...aliases]);
  const queue = [{ file: root, depth: 1 }];
  let followed = 0;

  for (const { file, depth } of queue) {
    for (const pointer of file.pointers) {
      const url = resolveUrl(pointer.url, file.url)?.replace(/#.*/, '');
      if (url !== undefined && seen.has(url)) continue;
      if (url === undefined) notes.push(msg('bad-pointer', { pointer: quote(pointer.url) }));
      else if (depth > MAX_DEPTH) notes.push(msg('deep-pointers', { limit: MAX_DEPTH }));
      else if (++followed > MAX_FILES) notes.push(msg('many-pointers', { limit: MAX_FILES }));
      else {
        seen.add(url);
        try {
          const next = await visit(url);
          if (next) queue.push({ file: next, depth: depth + 1 });
        } catch (error) {
          if (!(error instanceof HinadError)) throw error;
          notes.push(pointerNote(url, error));
        }
      }
    }
  }
  return distinct(notes).slice(0, MAX_NOTES);
}

export const pointerNote = (url: string, error: HinadError): Text =>
  msg('pointer-failed', { url: publicLabel(url), reason: error.text });
