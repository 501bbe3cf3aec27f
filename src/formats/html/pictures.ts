// Many sites leave a picture's address to a script, and repeat the picture for browsers that run none.

import type { Element, Nodes } from 'hast';
import { elementsNamed } from './discover.js';

/** A wider one only costs the reader bytes. */
const WIDE_ENOUGH = 1200;
const CANDIDATE = /[\s,]*([^\s,](?:\S*[^\s,])?)(?:,+(?=\s|$)|\s*([^,]*))/gy;
const MAX_SRCSET = 16_384;

/** The address in a `srcset` that is nearest to the width that we want. */
function bestOf(srcset: unknown): string | undefined {
  if (!srcset) return undefined;
  const candidates = Array.from(
    [srcset].flat().join(', ').slice(0, MAX_SRCSET).matchAll(CANDIDATE),
    ([, url, size]) => {
      const [, width] = /^(\d+)w/.exec(size ?? '') ?? [];
      return { url, distance: Math.abs(Number(width ?? WIDE_ENOUGH) - WIDE_ENOUGH) };
    },
  );
  return candidates.sort((a, b) => a.distance - b.distance)[0]?.url;
}

const isNamed = (node: Nodes | undefined, name: string): node is Element =>
  node?.type === 'element' && node.tagName === name;

/** Makes a link absolute. It gives undefined for a value that is no link. */
export type Resolve = (link: unknown) => string | undefined;

/** Gives each picture in a tree its real address as `src`, and takes out those that only repeat another. */
export function settlePictures(tree: Nodes, resolve: Resolve): void {
  const [shown, lazy] = [new Set<unknown>(), new Set<Element>()];
  const twins: { noscript: Element; neighbours: Element[] }[] = [];
  const firstOf = (links: unknown[]) => links.map(resolve).find((link) => link?.startsWith('http'));

  function settle(image: Element, siblings: readonly Element[]): void {
    const { properties: own } = image;
    // Where a script's address is given, `src` is a placeholder.
    const later = firstOf([
      own.dataLazySrc,
      own.dataSrc,
      own.dataOriginal,
      ...[own.dataLazySrcset, own.dataSrcset].map(bestOf),
    ]);
    const sources = siblings.flatMap(({ properties }) => [properties.srcSet, properties.dataSrcset]);
    const plain = firstOf([own.src]);
    if (later || !plain) lazy.add(image);
    Object.assign(own, { src: later ?? plain ?? firstOf([own.srcSet, ...sources].map(bestOf)), loading: 'lazy' });
  }

  function visit(node: Nodes, isInNoscript: boolean): void {
    if (!('children' in node)) return;
    const elements = (node.children as Nodes[]).filter((child) => child.type === 'element');
    const sources = isNamed(node, 'picture') ? elements.filter((child) => isNamed(child, 'source')).slice(0, 10) : [];
    for (const [index, child] of elements.entries()) {
      const isNoscript: boolean = child.tagName === 'noscript';
      if (child.tagName === 'img') {
        settle(child, sources);
        if (!isInNoscript) shown.add(child.properties.src);
      } else if (isNoscript && !isInNoscript) {
        const neighbours = [elements[index - 1], elements[index + 1]].filter((other) => isNamed(other, 'img'));
        twins.push({ noscript: child, neighbours });
      }
      visit(child, isInNoscript || isNoscript);
    }
  }

  visit(tree, false);
  for (const { noscript, neighbours } of twins) {
    const [images, partner] = [elementsNamed('img', noscript), neighbours.find((image) => lazy.has(image))];
    if (images.length === 0) continue;
    // A lazy picture has one twin, though the two may be of different sizes.
    if (partner) lazy.delete(partner);
    if (partner && !partner.properties.src) partner.tagName = 'noscript';
    else if (partner || images.every(({ properties }) => shown.has(properties.src))) noscript.children = [];
  }
}
