// Many sites load pictures lazily by script, and repeat them in `<noscript>`. This file undoes both.

import type { Element, Nodes } from 'hast';
import { elementsNamed } from './discover.js';

/** This is the width to choose from a `srcset`. A wider picture would only cost the reader bandwidth. */
const PREFERRED_WIDTH = 1200;
const CANDIDATE = /[\s,]*([^\s,](?:\S*[^\s,])?)(?:,+(?=\s|$)|\s*([^,]*))/gy;
const MAX_SRCSET = 16_384;

/** The address in a `srcset` that is nearest to the width that we want. */
function pickFromSrcset(srcset: unknown): string | undefined {
  if (!srcset) return undefined;
  const candidates = Array.from(
    [srcset].flat().join(', ').slice(0, MAX_SRCSET).matchAll(CANDIDATE),
    ([, url, size]) => {
      const [, width] = /^(\d+)w/.exec(size ?? '') ?? [];
      return { url, distance: Math.abs(Number(width ?? PREFERRED_WIDTH) - PREFERRED_WIDTH) };
    },
  );
  return candidates.sort((a, b) => a.distance - b.distance)[0]?.url;
}

const isNamed = (node: Nodes | undefined, name: string): node is Element =>
  node?.type === 'element' && node.tagName === name;

/** Makes a link absolute. It gives undefined for a value that is no link. */
export type Resolve = (link: unknown) => string | undefined;

/** Gives each picture in a tree its real address as `src`, and takes out those that only repeat another. */
export function resolvePictures(tree: Nodes, resolve: Resolve): void {
  const [shown, lazy] = [new Set<unknown>(), new Set<Element>()];
  const fallbacks: { noscript: Element; neighbours: Element[] }[] = [];
  const firstWebUrl = (links: unknown[]) => links.map(resolve).find((link) => link?.startsWith('http'));

  function resolveImage(image: Element, sourceElements: readonly Element[]): void {
    const attributes = image.properties;
    // If a lazy-loading attribute is present, `src` is only a placeholder.
    const lazyUrl = firstWebUrl([
      attributes.dataLazySrc,
      attributes.dataSrc,
      attributes.dataOriginal,
      ...[attributes.dataLazySrcset, attributes.dataSrcset].map(pickFromSrcset),
    ]);
    const sources = sourceElements.flatMap(({ properties }) => [properties.srcSet, properties.dataSrcset]);
    const srcUrl = firstWebUrl([attributes.src]);
    if (lazyUrl || !srcUrl) lazy.add(image);
    Object.assign(attributes, {
      src: lazyUrl ?? srcUrl ?? firstWebUrl([attributes.srcSet, ...sources].map(pickFromSrcset)),
      loading: 'lazy',
    });
  }

  function visit(node: Nodes, isInNoscript: boolean): void {
    if (!('children' in node)) return;
    const elements = (node.children as Nodes[]).filter((child) => child.type === 'element');
    const sources = isNamed(node, 'picture') ? elements.filter((child) => isNamed(child, 'source')).slice(0, 10) : [];
    for (const [index, child] of elements.entries()) {
      const isNoscript: boolean = child.tagName === 'noscript';
      if (child.tagName === 'img') {
        resolveImage(child, sources);
        if (!isInNoscript) shown.add(child.properties.src);
      } else if (isNoscript && !isInNoscript) {
        const neighbours = [elements[index - 1], elements[index + 1]].filter((other) => isNamed(other, 'img'));
        fallbacks.push({ noscript: child, neighbours });
      }
      visit(child, isInNoscript || isNoscript);
    }
  }

  visit(tree, false);
  for (const { noscript, neighbours } of fallbacks) {
    const [images, lazyImage] = [elementsNamed('img', noscript), neighbours.find((image) => lazy.has(image))];
    if (images.length === 0) continue;
    // A lazy picture has at most one `<noscript>` copy. Their addresses may differ, since their sizes may.
    if (lazyImage) lazy.delete(lazyImage);
    // A picture with no address is renamed so that the sanitiser drops it, and its copy is shown instead.
    if (lazyImage && !lazyImage.properties.src) lazyImage.tagName = 'noscript';
    else if (lazyImage || images.every(({ properties }) => shown.has(properties.src))) noscript.children = [];
  }
}
