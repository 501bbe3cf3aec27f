// Edits of the items under `peers`, `pages` and `feeds`.
import { type Document, isMap, isScalar, isSeq, type YAMLMap, YAMLSeq } from 'yaml';
import { UsageError } from '../../base/errors.js';
import { msg } from '../../i18n/message.js';
import type { Settings } from '../../model/settings.js';
import type { Source } from '../../model/source.js';
import type { Values } from '../../model/source-keys.js';
import { asMapping } from '../written.js';
import { removeFromList, updatedNode } from './edit.js';

/** A source's item in the settings file. */
export class SourceItem {
  isRemoved = false;
  isRenamed = false;

  private constructor(
    private readonly document: Document,
    readonly source: Source,
    private readonly list: YAMLSeq,
    private item: unknown,
  ) {}

  /** One item for each of `settings.sources`, in their order. The settings must have been read from this document. */
  static all(document: Document, { sources }: Settings): SourceItem[] {
    const counts = { peer: 0, page: 0, feed: 0 };
    return sources.map((source) => {
      const found = document.get(`${source.kind}s`, true);
      const list = isSeq(found) ? found : new YAMLSeq();
      return new SourceItem(document, source, list, list.items[counts[source.kind]++]);
    });
  }

  /** The item's keys, including those that come from anchors and merge keys. */
  get written(): Values {
    return asMapping<Values>(this.#node.toJS(this.document));
  }

  /** An undefined value removes the key. */
  set(key: string, value: unknown): void {
    const node = this.#node;
    this.isRenamed ||= key === 'name';
    if (value === undefined) {
      if (isMap(node)) node.delete(key);
      if (key in this.written) throw new UsageError(msg('from-merge-key', { key, source: this.source.label }));
    } else if (key === 'url' && isScalar(node)) node.value = value;
    else this.#mapping().set(key, updatedNode(this.document, this.#mapping().get(key, true), value));
  }

  remove(): void {
    removeFromList(this.list, this.list.items.indexOf(this.#node));
    this.isRemoved = true;
  }

  get #node() {
    if (isScalar(this.item) || isMap(this.item)) return this.item;
    throw new UsageError(msg('from-alias', { what: this.source.label }));
  }

  /** A bare URL becomes a mapping, and keeps its comments. */
  #mapping(): YAMLMap {
    const node = this.#node;
    if (isMap(node)) return node;
    const mapping = this.document.createNode({ url: node.value }, { flow: true });
    Object.assign(mapping, { comment: node.comment, commentBefore: node.commentBefore, spaceBefore: node.spaceBefore });
    this.list.items[this.list.items.indexOf(node)] = mapping;
    this.item = mapping;
    return mapping;
  }
}
