// Edits of the items under `peers`, `pages` and `feeds`.
import { type Document, isMap, isScalar, isSeq, type YAMLMap, YAMLSeq } from 'yaml';
import { UsageError } from '../base/errors.js';
import type { Settings } from '../model/settings.js';
import type { Source } from '../model/source.js';
import { removeFromList } from './edit.js';
import type { WrittenPage, WrittenSource } from './written.js';

/** A source's place in the settings file. */
export class SourceItem {
  readonly #path: [list: string, index: number];

  private constructor(
    private readonly document: Document,
    readonly source: Source,
    index: number,
  ) {
    this.#path = [`${source.kind}s`, index];
  }

  /** In the order of `settings.sources`, which must have been read from the document. */
  static all(document: Document, { sources }: Settings): SourceItem[] {
    const counts = { peer: 0, page: 0, feed: 0 };
    return sources.map((source) => new SourceItem(document, source, counts[source.kind]++));
  }

  /** With what anchors and merge keys add. */
  get written(): WrittenSource & Pick<WrittenPage, 'check'> {
    const item = this.#node.toJS(this.document);
    return typeof item === 'string' ? { url: item } : item;
  }

  /** A value keeps its quotes and comments. */
  set(key: string, value: unknown): void {
    const node = this.#node;
    const present = key === 'url' && isScalar(node) ? node : this.#mapping().get(key, true);
    if (isScalar(present) && typeof present.value === 'string' && typeof value === 'string') present.value = value;
    else this.#mapping().set(key, this.document.createNode(value));
  }

  delete(key: string): void {
    const node = this.#node;
    if (isMap(node)) node.delete(key);
  }

  /**
   * `via` rules go by a peer's name, which by default follows its address and its place in the list. So a peer whose
   * name an edit would change gets it in writing.
   */
  keepName(before: Source, after: Source | undefined): void {
    if (before.kind === 'peer' && after?.name !== before.name) this.set('name', before.name);
  }

  remove(): void {
    removeFromList(this.#list, this.#list.items.indexOf(this.#node));
  }

  get #list(): YAMLSeq {
    const list = this.document.get(this.#path[0], true);
    return isSeq(list) ? list : new YAMLSeq();
  }

  get #node() {
    const node = this.#list.items[this.#path[1]];
    if (isScalar(node) || isMap(node)) return node;
    throw new UsageError(`${this.source.label} comes from a YAML alias, so edit it by hand`);
  }

  /** A bare URL becomes a mapping, and keeps its comments. */
  #mapping(): YAMLMap {
    const node = this.#node;
    if (isMap(node)) return node;
    const mapping = this.document.createNode({ url: node.value }, { flow: true });
    Object.assign(mapping, { comment: node.comment, commentBefore: node.commentBefore, spaceBefore: node.spaceBefore });
    this.document.setIn(this.#path, mapping);
    return mapping;
  }
}
