import { readdirSync, rmSync } from 'node:fs';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Theme } from '../../../src/publish/web/theme.ts';
import { post, rss } from '../../support/feeds.js';
import { nodeFolder } from '../../support/folder.js';
import { openNode } from '../../support/node.js';

const FEEDS = [{ url: 'a.xml' }, { url: 'b.xml' }];

/** A node that has written the pages of two feeds. `page` is the file of the first. */
async function written(settings = {}, files = {}) {
  const folder = nodeFolder(
    { output: 'public', feeds: FEEDS, ...settings },
    { 'a.xml': rss([post(1), post(2)]), 'b.xml': rss([post(3)]), ...files },
  );
  const node = await (await openNode(folder)).round();
  const paths = readdirSync(folder.path('public'))
    .filter((name) => name.startsWith('feed-'))
    .map((name) => `public/${name}`);
  const page = paths.find((path) => folder.read(path).includes('Post 1'));
  const render = vi.spyOn(Theme.prototype, 'render');
  onTestFinished(() => render.mockRestore());
  const rendered = () =>
    render.mock.calls.map(([, { document }]) => `public/${document.name}`).filter((path) => paths.includes(path));
  return { folder, node, page, rendered };
}

test('only the page of a feed that changed is rendered again', async () => {
  const { folder, node, page, rendered } = await written();
  folder.write('a.xml', rss([post(1, { html: 'Edited' }), post(2)]));
  await node.round();
  expect(rendered()).toEqual([page]);
  expect(folder.read(page)).toContain('Edited');
});

test('after a restart none is rendered until it is asked for', async () => {
  const { folder, node, page, rendered } = await written();
  await (await node.restart()).round();
  expect(rendered()).toEqual([]);
  expect(await node.text(page.replace('public/', ''))).toBe(folder.read(page));
});

test.each([
  ['deleted', (folder, page) => rmSync(folder.path(page))],
  ['overwritten', (folder, page) => folder.write(page, 'Something else')],
])('a file that was %s is written again', async (_, damage) => {
  const { folder, node, page } = await written();
  const before = folder.read(page);
  damage(folder, page);
  await (await node.restart()).round();
  expect(folder.read(page)).toBe(before);
});

test.each([
  ["the node's name", { node: { name: 'Renamed' } }, (html) => html.includes('Renamed')],
  ["the feed's name", { feeds: [{ url: 'a.xml', name: 'Renamed' }] }, (html) => html.includes('Renamed')],
  ['the number of entries', { planet: { entries: 1 } }, (html) => !html.includes('Post 1')],
  ['an age limit', { feeds: [{ url: 'a.xml', maxAge: '1s' }] }, (html) => !html.includes('Post 1')],
  ['a template', { templates: 'mine' }, (html) => html === 'Mine'],
])('a change of %s reaches the page', async (_, settings, isChanged) => {
  const { folder, node, page } = await written({}, { 'mine/planet.html.liquid': 'Mine' });
  expect(isChanged(folder.read(page))).toBe(false);
  folder.configure(settings);
  await (await node.restart()).round();
  expect(isChanged(folder.read(page))).toBe(true);
});

test("an operator's template is rendered for every edition", async () => {
  const layout = '{{ now }}{% block content %}{% endblock %}';
  const { folder, node, page } = await written({ templates: 'mine' }, { 'mine/_layout.liquid': layout });
  const before = folder.read(page);
  await (await node.restart()).round();
  expect(folder.read(page)).not.toBe(before);
});
