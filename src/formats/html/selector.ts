import { lazyPackage } from '../../base/lazy.js';

export const selectors = lazyPackage<typeof import('hast-util-select')>('hast-util-select');

/** Whether the text is a CSS selector that we can apply. */
export function isSelector(text: string): boolean {
  try {
    selectors().selectAll(text, { type: 'element', tagName: 'p', properties: {}, children: [] });
    return true;
  } catch {
    return false;
  }
}
