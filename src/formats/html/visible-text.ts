import type { Element, Nodes } from 'hast';
import { Parser } from 'htmlparser2';
import { parseHtml } from './parse.js';
import { selectors } from './selector.js';
import { type Attributes, TextCollector, type VisibleText } from './text-collector.js';

export interface Scope {
  select?: string;
  ignore: readonly string[];
}

/** A parser reads `<iframe/>` as a start tag, and would hide the rest of the page inside it. */
const SELF_CLOSED_IFRAME = /<iframe\b[^<>]*\/>/gi;

export const hasSelfClosedIframe = (html: string): boolean => html.search(SELF_CLOSED_IFRAME) >= 0;

/** Returns the visible text of a page, and the selectors in `scope` that matched something. */
export function visibleText(source: string, scope: Scope): VisibleText & { matched: string[] } {
  const html = source.replace(SELF_CLOSED_IFRAME, '$&</iframe>');
  return scope.select || scope.ignore.length > 0 ? fromTree(html, scope) : { ...fromTags(html), matched: [] };
}

/** With no selectors no tree is needed, which saves most of the time. */
function fromTags(html: string): VisibleText {
  const collector = new TextCollector();
  new Parser({
    onopentag: (name, attributes) => collector.open(name, attributes),
    ontext: (text) => collector.text(text),
    onclosetag: () => collector.close(),
  }).end(html);
  return collector.end();
}

/** Selectors are copied from browsers, so they get the tree that a browser builds. */
function fromTree(html: string, { select, ignore }: Scope): VisibleText & { matched: string[] } {
  const tree = parseHtml(html);
  const matches = new Map(
    [...ignore, ...(select ? [select] : [])].map((text) => [text, new Set<Nodes>(selectors().selectAll(text, tree))]),
  );
  const collector = new TextCollector(select ? 'outside select' : undefined);
  const walk = (node: Nodes) => {
    if (node.type === 'text') collector.text(node.value);
    if (node.type !== 'element') return;
    const isMatched = (selector = '') => matches.get(selector)?.has(node);
    collector.open(node.tagName, attributesOf(node), {
      isSelected: isMatched(select),
      ignoredBy: ignore.find((selector) => isMatched(selector)),
    });
    node.children.forEach(walk);
    collector.close();
  };
  tree.children.forEach(walk);
  return { ...collector.end(), matched: [...matches].flatMap(([text, { size }]) => (size > 0 ? [text] : [])) };
}

function attributesOf({ properties }: Element): Attributes {
  const entries = Object.entries(properties).map(([name, value]) => [
    name.replace(/[A-Z]/g, '-$&').toLowerCase(),
    String(value),
  ]);
  return Object.fromEntries(entries);
}
