import type { Element, ElementContent } from 'hast';

const TOKENS = 'mi mn mo ms mtext'.split(' ');
const LAYOUTS =
  'menclose merror mfrac mmultiscripts mover mpadded mphantom mprescripts mroot mrow mspace msqrt mstyle msub msubsup msup mtable mtd mtr munder munderover none'.split(
    ' ',
  );
export const MATH_ELEMENTS = ['math', ...TOKENS, ...LAYOUTS];

/** These attributes are safe, since none of them links, loads, colours or moves anything. */
export const MATH_ATTRIBUTES =
  'accent accentunder columnalign columnspan display displaystyle fence form largeop linethickness mathvariant movablelimits notation rowSpan separator stretchy symmetric'.split(
    ' ',
  );

/** An annotation repeats the formula in another notation. The rest hold code, not text. */
const DROPPED = /^(annotation|annotation-xml|script|style|svg|template)$/;

/**
 * Reduces a formula to MathML layout elements and tokens that hold only text. Tokens and annotations may contain HTML,
 * which could parse differently in the browser and so get past the sanitiser.
 */
export function simplifyMath(math: Element): void {
  math.children = math.children.flatMap(simplified);
}

function simplified(node: ElementContent): ElementContent[] {
  if (node.type !== 'element') return [node];
  const { tagName } = node;
  if (DROPPED.test(tagName)) return [];
  if (TOKENS.includes(tagName)) return [{ ...node, children: [{ type: 'text', value: textIn(node) }] }];
  const children = node.children.flatMap(simplified);
  if (LAYOUTS.includes(tagName)) return [{ ...node, children }];
  // An unknown element becomes an `mrow`, so that its parent keeps the same number of arguments.
  return [element('mrow', tagName === 'mfenced' ? fenced(node, children) : children)];
}

/** Browsers no longer draw the brackets and commas of `mfenced`. */
function fenced({ properties }: Element, children: ElementContent[]): ElementContent[] {
  const { open = '(', close = ')', separators = ',' } = properties;
  const sign = (value: unknown) =>
    typeof value === 'string' && value ? [element('mo', [{ type: 'text', value }])] : [];
  const marks = [...String(separators).replace(/\s/g, '')];
  const items = children
    .filter(({ type }) => type === 'element')
    .flatMap((child, index) => (index > 0 ? [...sign(marks[index - 1] ?? marks.at(-1)), child] : child));
  return [...sign(open), ...items, ...sign(close)];
}

function element(tagName: string, children: ElementContent[]): Element {
  return { type: 'element', tagName, properties: {}, children };
}

function textIn(node: ElementContent): string {
  if (node.type === 'element') return DROPPED.test(node.tagName) ? '' : node.children.map(textIn).join('');
  return node.type === 'text' ? node.value : '';
}
