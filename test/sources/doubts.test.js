import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { DAY } from '../support/blocks.js';
import { opml, post, rss } from '../support/feeds.js';
import { nodeFolder } from '../support/folder.js';
import { startMock } from '../support/mock.js';
import { openNode } from '../support/node.js';

const GUESS = /windows-1252 is a guess/;
const latin1 = (text) => iconv.encode(text, 'latin1');

test.each([
  ['a feed in a doubtful charset', 'feeds', latin1(rss([post(1, { title: 'Café' })])), GUESS, rss([post(1)])],
  ['a feed with no end', 'feeds', rss([post(1)]).replace('</channel></rss>', ''), /may be missing/, rss([post(1)])],
  ['a list that drops an outline', 'feeds', opml('<outline text="Site"/>'), /"Site" has no xmlUrl/, opml('')],
  ['a page in a doubtful charset', 'pages', latin1('<p>Café</p>'), GUESS, '<p>Café</p>'],
])('the status tells of %s until it is mended', async (_, kind, body, note, mended) => {
  const source = kind === 'feeds' ? 'a' : { url: 'http://blog.example.org/', check: 'a' };
  const folder = nodeFolder({ [kind]: [source] }, { a: body });
  const node = await (await openNode(folder)).round();
  await (await node.restart()).round();
  expect(node.source().notes).toEqual([expect.stringMatching(note)]);
  folder.write('a', mended);
  expect((await node.round()).source().notes).toEqual([]);
});

test('a page whose bytes stay the same is no news when they are read better', async () => {
  const page = (charset) => ({
    body: latin1('<p>Une journée très spéciale</p>'),
    headers: { 'content-type': `text/html; charset=${charset}` },
  });
  const mock = await startMock({ '/': page('shift_jis') });
  const node = await (await openNode(nodeFolder({ pages: [mock.url('/')] }))).round();
  mock.routes['/'] = page('iso-8859-1');
  for (const _ of [1, 2]) await node.round(2 * DAY);
  expect((await node.blocks())[0]).not.toHaveProperty('Last-Modified');
  mock.routes['/'] = { ...page('iso-8859-1'), body: latin1('<p>Une autre journée très spéciale</p>') };
  expect((await (await node.round(DAY)).blocks())[0]).toHaveProperty('Last-Modified');
});
