import { listAntennaFiles } from '../model/document-names.js';
import { NODE_CARD, type NodeCard } from '../model/node-card.js';
import { type NodeSettings, publicUrlOf } from '../model/settings.js';
import { jsonDocument, type Renderer } from '../site/document.js';

/** All that another node needs in order to link with this one. */
export function nodeCard({ url, name }: NodeSettings, key: string): [string, Renderer] {
  const files = listAntennaFiles().map(({ name, ...file }) => ({ url: publicUrlOf(url, name), ...file }));
  const { presentation, chunks } = jsonDocument({ url, name, key, files } satisfies NodeCard);
  return [NODE_CARD, { ...presentation, render: () => chunks }];
}
