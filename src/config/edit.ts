import { existsSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import { type Document, isCollection, isNode, isSeq, visit, type YAMLSeq } from 'yaml';
import { describeError, failAt, HinadError, UsageError } from '../base/errors.js';
import { replaceFile } from '../base/replace-file.js';
import { Slots } from '../base/slots.js';
import { TextStyle } from '../formats/charset/text-style.js';
import { textOf, YamlFile } from './yaml-file.js';

const MAX_TRIES = 5;

const turns = new Slots(1);

/**
 * Edits a YAML file, keeping its comments, charset and line ends. `check` sees the result first, and throws to leave
 * the file as it was. If someone saves the file meanwhile, `edit` is done again on their version.
 */
export function editYaml<T>(
  file: string,
  edit: (document: Document) => T | Promise<T>,
  check: (value: unknown) => unknown,
): Promise<T> {
  return turns.run(async () => {
    for (let tries = 0; tries < MAX_TRIES; tries++) {
      const before = bytesOf(file);
      const { document, text } = new YamlFile(file, textOf(before));
      if (!isCollection(document.contents)) document.contents = document.createNode({});
      const result = await edit(document);
      const after = await written(file, document, text, before);
      new YamlFile(file, textOf(after)).read(check);
      // A link stays a link, and a file that holds passwords stays private.
      const [target, mode] = existsSync(file) ? [realpathSync(file), statSync(file).mode] : [file, undefined];
      const onlyIf = () => bytesOf(file).equals(before);
      if (await replaceFile(target, [after], { mode, onlyIf }).catch(failAt(file))) return result;
    }
    throw new HinadError(`${file} keeps changing, so it was left as it is`);
  });
}

function bytesOf(file: string): Buffer {
  try {
    return existsSync(file) ? readFileSync(file) : Buffer.alloc(0);
  } catch (error) {
    throw new UsageError(`${file}: ${describeError(error)}`);
  }
}

/** A character that the file's charset lacks is written as an escape, which needs double quotes. */
async function written(file: string, document: Document, text: string, before: Buffer): Promise<Buffer> {
  const style = new TextStyle(before);
  const escaped = (text: string) =>
    text.replace(/[^\0-\x7f]/gu, (char) =>
      style.has(char)
        ? char
        : char.replace(/[\s\S]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`),
    );
  visit(document, {
    Scalar(_, scalar) {
      if (typeof scalar.value === 'string' && escaped(scalar.value) !== scalar.value) scalar.type = 'QUOTE_DOUBLE';
    },
  });
  try {
    return style.encode(
      escaped(isJson(text) ? `${JSON.stringify(document, null, 2)}\n` : await inOwnLines(file, document, text)),
    );
  } catch (error) {
    // Such as an alias whose anchor the edit took away.
    throw new UsageError(`${file} cannot take this edit, so make it by hand: ${describeError(error)}`);
  }
}

/** The edited document in the file's own layout, or else, where that would mean something else, in the library's. */
async function inOwnLines(file: string, document: Document, text: string): Promise<string> {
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

/** The comments above an item may head a group, so they stay. */
export function removeFromList(list: YAMLSeq, index: number): void {
  const [item] = list.items.splice(index, 1);
  const next = list.items[index];
  if (!isNode(item) || !item.commentBefore) return;
  if (isNode(next)) next.commentBefore = [item.commentBefore, next.commentBefore].filter(Boolean).join('\n');
  else list.comment = [item.commentBefore, list.comment].filter(Boolean).join('\n');
}
