import { DatabaseSync } from '@photostructure/sqlite';
import { describe, expect, test } from 'vitest';
import { DAY, diText, page } from '../support/blocks.js';
import { opml, post, rss } from '../support/feeds.js';
import { nodeFolder } from '../support/folder.js';
import { html, startMock } from '../support/mock.js';
import { openNode, travel } from '../support/node.js';

/** A node whose store alone holds Post 1. */
async function withHistory(feedsOf = (mock) => [mock.url('/feed')]) {
  const mock = await startMock({ '/feed': rss([post(1)]) });
  mock.routes['/list'] = opml(`<outline xmlUrl="${mock.url('/feed')}"/>`);
  const folder = nodeFolder({ feeds: feedsOf(mock), planet: { keepFor: '1y' } });
  const node = await (await openNode(folder)).round();
  mock.routes['/feed'] = rss([post(2)]);
  await node.round();
  const titles = async () => (await node.json('feed.json')).items.map(({ title }) => title);
  return { mock, folder, node, titles };
}

describe('a source that leaves', () => {
  test.each([
    [29, ['Post 2', 'Post 1']],
    [31, []],
  ])('the settings is hidden at once, and after %i days has %j', async (days, kept) => {
    const { folder, node, titles } = await withHistory();
    folder.configure({ feeds: [] });
    await node.restart();
    expect(await titles()).toEqual([]);
    travel(days * DAY);
    await node.restart();
    folder.configure();
    await node.restart();
    expect(await titles()).toEqual(kept);
  });

  test('and returns has its 30 days afresh', async () => {
    const { folder, node, titles } = await withHistory();
    for (const feeds of [{ feeds: [] }, {}, { feeds: [] }, { feeds: [] }, {}]) {
      folder.configure(feeds);
      await node.restart();
      travel(14 * DAY);
    }
    expect(await titles()).toEqual(['Post 2', 'Post 1']);
  });

  test('a live list is back with the list', async () => {
    const { mock, node, titles } = await withHistory((site) => [site.url('/list')]);
    const list = mock.routes['/list'];
    mock.routes['/list'] = opml(`<outline xmlUrl="${mock.url('/other')}"/>`);
    await node.round();
    expect(await titles()).toEqual([]);
    mock.routes['/list'] = list;
    await node.round();
    expect(await titles()).toEqual(['Post 2', 'Post 1']);
  });

  test.each([
    [29, ['Post 2', 'Post 1']],
    [31, []],
  ])('by a deny rule is hidden at once, and after %i days has %j', async (days, kept) => {
    const { mock, folder, node, titles } = await withHistory();
    folder.write('trust/deny.yaml', { deny: [mock.url('/feed')] });
    await node.restart();
    expect(await titles()).toEqual([]);
    travel(days * DAY);
    await node.restart();
    folder.write('trust/deny.yaml', {});
    await node.restart();
    expect(await titles()).toEqual(kept);
  });
});

test.each([
  ['an empty list', () => opml('')],
  ['a list', (mock) => opml(`<outline xmlUrl="${mock.url('/other')}"/>`)],
  ['an empty feed', () => rss([])],
  ['a page', () => html('<p>Parked')],
  ['nothing', () => ''],
  ['an antenna file', () => diText(page(1))],
])("one answer of %s leaves a feed's archive", async (_, answer) => {
  const { mock, node, titles } = await withHistory();
  mock.routes['/feed'] = answer(mock);
  await (await (await node.round()).round()).restart();
  mock.routes['/feed'] = rss([post(2)]);
  await node.round();
  expect(await titles()).toEqual(['Post 2', 'Post 1']);
});

test.each([
  "UPDATE sources SET memo = '{' WHERE id LIKE 'feed:%'",
  "UPDATE sources SET memo = 'null' WHERE id LIKE 'feed:%'",
  "UPDATE files SET gzipped = x'1f8b00'",
  "UPDATE files SET gzipped = CAST('[]' AS BLOB)",
])('after %s the node starts, and a good fetch mends the source', async (sql) => {
  const { folder, node, titles } = await withHistory();
  const database = new DatabaseSync(folder.path('data/hinad.sqlite'));
  database.exec(sql);
  database.close();
  expect((await node.restart()).source()).toMatchObject({ state: 'failing', error: expect.stringMatching(/stored/) });
  await node.round();
  expect([node.source().state, await titles()]).toEqual(['ok', ['Post 2']]);
});
