import type { PageSource } from '../model/source.js';
import { patternFor } from '../sources/page/line-pattern.js';
import { changeSources } from './edit.js';
import type { NodeHandle } from './handle.js';
import { changesOf, textOf } from './page-history.js';

/** Adds a pattern for one of a page's lines to its `ignoreText`. */
export async function ignoreLine(node: NodeHandle, page: PageSource, line: string) {
  const pattern = await node.look(({ store }) => {
    const gone = changesOf(store, page).flatMap(({ before, after }) => {
      const kept = new Set(after);
      return before.filter((text) => !kept.has(text));
    });
    return patternFor(line, textOf(store, page)?.lines ?? [], gone);
  });
  return { pattern, ...(await editPatterns(node, page, (patterns) => [...new Set([...patterns, pattern])])) };
}

export const stopIgnoring = (node: NodeHandle, page: PageSource, pattern: string) =>
  editPatterns(node, page, (patterns) => patterns.filter((other) => other !== pattern));

function editPatterns(node: NodeHandle, { id }: PageSource, edit: (patterns: string[]) => string[]) {
  return changeSources(node, [id], {
    keys(_, source) {
      const patterns = edit(source.kind === 'page' ? source.ignoreText : []);
      return { ignoreText: patterns.length > 0 ? patterns : undefined };
    },
  });
}
