import { escapeHtml } from '../../base/text.js';
import { publicUrlOf } from '../../model/settings.js';
import { numberOf } from '../../publish/listing.js';
import type { Screen } from '../screen.js';

export const blogrollScreen: Screen = {
  get({ node, query }) {
    const { node: own, cors, output } = node.setup.settings;
    const folders = node.edition?.folders.map(({ name }) => name) ?? [];
    const folder = folders.find((name) => name === query.folder);
    const limit = numberOf(new URLSearchParams(query), 'limit', 10, 100);
    const attributes = Object.entries({
      src: publicUrlOf(own.url, 'blogroll.js'),
      'data-folder': folder,
      'data-limit': String(limit),
    });
    const written = attributes.flatMap(([name, value]) => (value ? ` ${name}="${escapeHtml(value)}"` : []));
    const isLoopback = /^(localhost|127\.|\[::1\])/.test(new URL(own.url).hostname);
    return {
      template: 'blogroll',
      variables: { folders, folder, limit, cors, output, isLoopback, snippet: `<script${written.join('')}></script>` },
    };
  },
};
