import { packAsMade } from '../formats/gzip.js';
import { unpackedName } from '../model/document-names.js';
import type { Renderer } from '../site/document.js';

/** Documents under the further names that `aliases` gives them, such as the addresses of an earlier program. */
export function aliasRenderers(
  aliases: Readonly<Record<string, string>>,
  renderers: ReadonlyMap<string, Renderer>,
): [string, Renderer][] {
  return Object.entries(aliases).flatMap(([alias, name]): [string, Renderer][] => {
    const unpacked = unpackedName(name);
    const renderer = renderers.get(unpacked ?? name);
    if (!renderer) return [];
    const render = async () => [await packAsMade(await renderer.render())];
    return [[alias, unpacked ? { type: 'application/gzip', render } : renderer]];
  });
}
