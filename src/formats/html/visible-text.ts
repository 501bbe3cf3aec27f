import type { Element, Nodes, Root } from 'hast';
import { select, selectAll } from 'hast-util-select';
import { FormatError } from '../errors.js';
import { oneLine, quote } from '../text.js';

const UNSEEN = new Set(['head', 'script', 'style', 'template', 'iframe', 'title']);
const INLINE = new Set(
  'a abbr b bdi bdo big cite code data del dfn em font i img ins kbd label mark nobr q rb rp rt ruby s samp small span strike strong sub sup td th time tt u var wbr'.split(
    ' ',
  ),
);

export interface Scope {
  select?: string;
  ignore: readonly string[];
}

/** The lines that a reader would see in the chosen part of a page. Markup, spacing and scripts leave no trace. */
export function visibleLines(tree: Root, scope: Scope): string[] {
  const parts = scope.select ? selectAll(scope.select, tree) : [tree];
  if (parts.length === 0) throw new FormatError(`nothing in the page matches select: ${quote(scope.select ?? '')}`);
  const ignored = new Set<Nodes>(scope.ignore.flatMap((selector) => selectAll(selector, tree)));

  const pieces: string[] = [];
  const walk = (node: Nodes, isChosen = false) => {
    if (node.type === 'text') pieces.push(node.value.replace(/\s+/g, ' '));
    if (!('children' in node) || ignored.has(node) || (node.type === 'element' && !isChosen && isUnseen(node))) return;
    const edge =
      node.type !== 'element' || !INLINE.has(node.tagName) || isChosen ? '\n' : /^t[dh]$/.test(node.tagName) ? ' ' : '';
    pieces.push(edge);
    for (const child of node.children) walk(child);
    pieces.push(edge);
  };
  for (const part of parts) walk(part, true);
  return pieces.join('').split('\n').map(oneLine).filter(Boolean);
}

function isUnseen({ tagName, properties }: Element): boolean {
  return (
    UNSEEN.has(tagName) || Boolean(properties.hidden) || /display\s*:\s*none/i.test(String(properties.style ?? ''))
  );
}

export function titleOf(tree: Root): string | undefined {
  const texts = select('title', tree)?.children.map((child) => (child.type === 'text' ? child.value : ''));
  return oneLine(texts?.join('') ?? '') || undefined;
}
