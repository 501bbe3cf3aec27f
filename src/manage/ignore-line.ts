import type { Settings } from '../model/settings.js';
import type { PageSource } from '../model/source.js';
import { patternFor } from '../sources/page/line-pattern.js';
import type { Store } from '../store/store.js';
import { setSource } from './edit-sources.js';
import { changesOf, textOf } from './page-history.js';

/** Adds a pattern for one of a page's lines to its `ignoreText`, and returns it. */
export async function ignoreLine(settings: Settings, store: Store, page: PageSource, line: string): Promise<string> {
  const gone = changesOf(store, page).flatMap(({ before, after }) => {
    const kept = new Set(after);
    return before.filter((text) => !kept.has(text));
  });
  const pattern = patternFor(line, textOf(store, page)?.lines ?? [], gone);
  await editPatterns(settings, page, (patterns) => (patterns.includes(pattern) ? patterns : [...patterns, pattern]));
  return pattern;
}

export function stopIgnoring(settings: Settings, page: PageSource, pattern: string): Promise<void> {
  return editPatterns(settings, page, (patterns) => patterns.filter((other) => other !== pattern));
}

async function editPatterns(settings: Settings, { id }: PageSource, edit: (patterns: string[]) => string[]) {
  await setSource(settings, { id }, (_, source) => {
    const patterns = edit(source.kind === 'page' ? source.ignoreText : []);
    return { ignoreText: patterns.length > 0 ? patterns : undefined };
  });
}
