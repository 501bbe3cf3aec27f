// The `ignoreText` and `countText` patterns that the operator makes by clicking a line of a page.
import type { PageSource } from '../model/source.js';
import { addedAndRemoved } from '../sources/page/changes.js';
import { patternFor } from '../sources/page/line-pattern.js';
import { placePattern } from '../sources/page/news/named-places.js';
import { changeSources } from './edit.js';
import type { NodeHandle } from './handle.js';
import { changesOf, linesOf } from './page-history.js';

export type RuleKey = 'ignoreText' | 'countText';

/**
 * Adds a pattern that matches a line and whatever later replaces it. `nth` chooses among several equal lines. If the
 * next check finds no match, the pattern is removed again, and the result has no `pattern`.
 */
export async function addLineRule(node: NodeHandle, page: PageSource, key: RuleKey, line: string, nth?: number) {
  const pattern = await node.read(({ store }) => {
    const removedLines = changesOf(store, page).flatMap((change) => addedAndRemoved(change).removed);
    const texts = linesOf(store, page).lines.map(({ text }) => text);
    return placePattern(patternFor(line, texts, removedLines), nth);
  });
  const added = await editPatterns(node, page, key, (patterns) => [...new Set([...patterns, pattern])]);
  const isChecked = added.checks.some(({ result }) => result === 'changed' || result === 'unchanged');
  const hasMatch = () =>
    node.read(({ store }) => linesOf(store, page).lines.some(({ rule }) => rule?.pattern === pattern));
  if (!isChecked || (await hasMatch())) return { ...added, pattern };
  return { ...(await removeLineRule(node, page, key, pattern)), pattern: undefined };
}

export const removeLineRule = (node: NodeHandle, page: PageSource, key: RuleKey, pattern: string) =>
  editPatterns(node, page, key, (patterns) => patterns.filter((other) => other !== pattern));

function editPatterns(node: NodeHandle, { id }: PageSource, key: RuleKey, edit: (patterns: string[]) => string[]) {
  return changeSources(node, [id], {
    keys(_, source) {
      const patterns = edit(source.kind === 'page' ? source[key] : []);
      return { [key]: patterns.length > 0 ? patterns : undefined };
    },
  });
}
