import { existsSync, mkdirSync, realpathSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { type Document, isCollection, isNode, isSeq } from 'yaml';
import { describeError, HinadError } from '../formats/errors.js';
import { YamlFile } from './yaml-file.js';

/** Edits a YAML file, keeping its comments. `check` sees the result first, and throws to leave the file as it was. */
export function editYaml<T>(file: string, edit: (document: Document) => T, check: (value: unknown) => unknown): T {
  const { document } = existsSync(file) ? new YamlFile(file) : new YamlFile(file, '');
  if (!isCollection(document.contents)) document.contents = document.createNode({});
  const result = edit(document);
  const text = document.toString({ lineWidth: 0 });
  new YamlFile(file, text).read(check);
  replaceFile(file, text);
  return result;
}

export function appendToList(document: Document, key: string, items: readonly unknown[]): void {
  if (items.length === 0) return;
  const existing = document.get(key, true);
  const list = isSeq(existing) ? existing : document.createNode([]);
  if (list !== existing) {
    // Comments under an empty key belong to its null value.
    const comments = isNode(existing) ? [existing.commentBefore, existing.comment] : [];
    list.commentBefore = comments.filter(Boolean).join('\n') || undefined;
    document.set(key, list);
  }
  if (list.items.length === 0) list.flow = false;
  for (const item of items) list.items.push(document.createNode(item));
}

/** Whole or not at all, since a running daemon may read it at any moment. It keeps its permissions. */
function replaceFile(path: string, text: string): void {
  try {
    const [file, mode] = existsSync(path) ? [realpathSync(path), statSync(path).mode] : [path, undefined];
    const draft = join(dirname(file), `.${basename(file)}.new`);
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(draft, text, { mode, flush: true });
    renameSync(draft, file);
  } catch (error) {
    throw new HinadError(`${path}: ${describeError(error)}`);
  }
}
