// Edits of a YAML document that keep its comments, layout, charset and line ends.
import { isDeepStrictEqual } from 'node:util';
import { type Document, isCollection, isMap, isNode, isScalar, isSeq, visit, type YAMLSeq } from 'yaml';
import { causeOf, UsageError } from '../../base/errors.js';
import { TextStyle } from '../../formats/charset/text-style.js';
import { msg } from '../../i18n/message.js';
import { YamlFile } from './file.js';

/** The bytes to save for the edited document. A character that the file's charset lacks is written as an escape. */
export async function editedBytes({ file, document, text }: YamlFile, before: Buffer): Promise<Buffer> {
  const style = new TextStyle(before);
  const escaped = (text: string) =>
    text.replace(/[^\0-\x7f]/gu, (char) =>
      style.has(char)
        ? char
        : char.replace(/[\s\S]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`),
    );
  // YAML reads escapes only inside double quotes.
  visit(document, {
    Scalar(_, scalar) {
      if (typeof scalar.value === 'string' && escaped(scalar.value) !== scalar.value) scalar.type = 'QUOTE_DOUBLE';
    },
  });
  try {
    return style.encode(
      escaped(isJson(text) ? `${JSON.stringify(document, null, 2)}\n` : await inFileLayout(file, document, text)),
    );
  } catch (error) {
    // This happens when the edit has removed the anchor of an alias, for example.
    throw new UsageError(msg('edit-by-hand', { file, reason: causeOf(error) }));
  }
}

/** Writes the edited document in the file's own layout. If that would change its meaning, the library's is used. */
async function inFileLayout(file: string, document: Document, text: string): Promise<string> {
  const { keepLines } = await import('./keep-lines.js');
  const read = (yaml: string) => new YamlFile(file, yaml).document;
  const after = document.toString({ lineWidth: 0 });
  try {
    const kept = keepLines(text, read(text).toString({ lineWidth: 0 }), after);
    return kept !== undefined && isDeepStrictEqual(read(kept).toJS(), read(after).toJS()) ? kept : after;
  } catch (error) {
    if (error instanceof UsageError) return after;
    throw error;
  }
}

/** Other programs may read such a file as JSON, so it stays JSON. */
function isJson(text: string): boolean {
  try {
    return typeof JSON.parse(text) === 'object';
  } catch {
    return false;
  }
}

export function appendToList(document: Document, key: string, items: readonly unknown[]): void {
  if (items.length === 0) return;
  if (!isCollection(document.contents)) document.contents = document.createNode({});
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

/** A node for `value`. It reuses the unchanged parts of `present`, so that they keep their quotes and comments. */
export function updatedNode(document: Document, present: unknown, value: unknown): unknown {
  if (Array.isArray(value)) {
    const list: YAMLSeq = isSeq(present) ? present : document.createNode([]);
    const old = isSeq(present) ? present.items : [present];
    // The library attaches the comment above the first item to the list. It must move with that item.
    if (isNode(old[0]) && list.commentBefore) [old[0].commentBefore, list.commentBefore] = [list.commentBefore, null];
    list.items = value.map((item) => {
      const index = old.findIndex((node) => isScalar(node) && node.value === item);
      return index < 0 ? document.createNode(item) : old.splice(index, 1)[0];
    });
    return list;
  }
  if (isMap(present) && typeof value === 'object' && value) {
    present.items = present.items.filter(({ key }) => Object.hasOwn(value, String(key)));
    for (const [key, item] of Object.entries(value))
      present.set(key, updatedNode(document, present.get(key, true), item));
    return present;
  }
  if (!isScalar(present)) return document.createNode(value);
  if (typeof present.value === 'string' && typeof value === 'string') return Object.assign(present, { value });
  return Object.assign(document.createNode(value), { comment: present.comment });
}

/** The comments above an item may head a group, so they stay. */
export function removeFromList(list: YAMLSeq, index: number): void {
  const [item] = list.items.splice(index, 1);
  const next = list.items[index];
  if (!isNode(item) || !item.commentBefore) return;
  if (isNode(next)) next.commentBefore = [item.commentBefore, next.commentBefore].filter(Boolean).join('\n');
  else list.comment = [item.commentBefore, list.comment].filter(Boolean).join('\n');
}
