import { cpSync } from 'node:fs';
import { expect, test } from 'vitest';
import { diText, page } from '../support/blocks.js';
import { opml, post, rss } from '../support/feeds.js';
import { nodeFolder, tempFolder } from '../support/folder.js';
import { openNode } from '../support/node.js';

const files = (version) => ({
  'peer.di': diText(page(1, { Title: `Peer ${version}` })),
  'page.html': '<iframe src="frame.html"></iframe>',
  'frame.html': `<p>Frame ${version}</p>`,
  'feed.xml': rss([post(version)]),
  'site.html': '<html><link rel="alternate" type="application/rss+xml" href="feed.xml"></html>',
  'list.opml': opml(`<outline text="Member ${version}" xmlUrl="feed.xml"/>`),
});

test("a node that is copied to another folder reads that folder's files, and keeps its history", async () => {
  const pages = [{ url: 'http://page.example.jp/', check: 'page.html', excerpt: true }];
  const old = nodeFolder({ peers: ['peer.di'], pages, feeds: ['feed.xml', 'site.html', 'list.opml'] }, files(1));
  const first = await (await openNode(old)).round();
  const copy = tempFolder();
  await first.restart(() => cpSync(old.root, copy.root, { recursive: true }));
  for (const [name, text] of Object.entries(files(22))) copy.write(name, text);

  const node = await (await openNode({ config: copy.path('hinad.yaml') })).round();
  const { sources } = node.node.status();
  expect(sources.filter(({ error }) => error)).toEqual([]);
  expect(sources.at(-1).name).toBe('Member 22');
  for (const index of [2, 3]) expect(node.titles(index)).toEqual(['Post 22', 'Post 1']);
  expect(await node.text('hina.utf8.di')).toContain('Peer 22');
  expect(await node.text('hina.utf8.di')).toContain('Frame 22');
});
