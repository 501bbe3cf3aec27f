import { expect, test } from 'vitest';
import { opml, post, rss } from '../support/feeds.js';
import { nodeFolder } from '../support/folder.js';
import { openNode } from '../support/node.js';
import { hinadIn } from '../support/process.js';

test('a list with addresses that name no file gives its other feeds, also from the store', async () => {
  const outlines = ['file://host/a.xml', 'file:///a%2Fb.xml', 'file://[', 'good.xml'].map(
    (url) => `<outline text="${'a/'.repeat(2000)}"><outline xmlUrl="${url}"/></outline>`,
  );
  const folder = nodeFolder(
    { feeds: ['list.opml'], output: 'public' },
    { 'list.opml': opml(outlines.join('')), 'good.xml': rss([post(1)]) },
  );
  for (let start = 0; start < 2; start++) {
    const { status, stderr } = await hinadIn(folder, 'sync');
    expect(status, stderr).toBe(0);
    expect(folder.read('public/atom.xml')).toContain('Post 1');
  }
});

test('members that cannot be followed are counted in a note', async () => {
  const list = opml('<outline htmlUrl="notes.txt"/><outline xmlUrl="mailto:a@example.org"/><outline xmlUrl="a.xml"/>');
  const folder = nodeFolder({ feeds: ['list.opml'] }, { 'list.opml': list, 'a.xml': rss([post(1)]) });
  const node = await (await openNode(folder)).round();
  expect(node.source().notes).toEqual(['it leaves out 2 members with no web address, starting with "notes.txt"']);
  expect(node.titles(1)).toEqual(['Post 1']);
});
