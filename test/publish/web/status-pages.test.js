import { existsSync } from 'node:fs';
import { expect, test } from 'vitest';
import { diText, page } from '../../support/blocks.js';
import { nodeFolder } from '../../support/folder.js';
import { openNode } from '../../support/node.js';

const peers = (count) => Array.from({ length: count }, (_, index) => ({ url: 'a.di', name: `peer${index}` }));
const namesIn = (html) => Array.from(html.matchAll(/<bdi>(.*?)<\/bdi>/g), ([, name]) => name);
const linkIn = (html, relation) => new RegExp(`rel="${relation}" href="(.*?)"`).exec(html)?.[1];
const folderWith = (files) =>
  nodeFolder(
    { output: 'public', peers: [...peers(204), { url: 'gone.di', name: 'gone' }], ...(files && { templates: 'own' }) },
    { 'a.di': diText(page(1)), ...files },
  );

test('the status has each source on one of its linked pages, the failing first', async () => {
  const folder = folderWith();
  const node = await (await openNode(folder)).round();
  for (const read of [(name) => node.text(name), (name) => folder.read(`public/${name}`)]) {
    const pages = [];
    for (let name = 'status.html'; name; name = linkIn(pages.at(-1), 'next')) pages.push(String(await read(name)));
    expect(pages.map((html) => namesIn(html).length)).toEqual([100, 100, 5]);
    expect(pages.flatMap(namesIn)).toEqual(['gone', ...peers(204).map(({ name }) => name)]);
    expect(pages.map((html) => linkIn(html, 'prev'))).toEqual([undefined, 'status.html', 'status-2.html']);
  }
  expect(namesIn(await node.text('status', 'page=3'))).toHaveLength(5);
  expect((await node.json('api/status')).sources).toHaveLength(205);

  folder.configure({ peers: peers(101) });
  await (await node.restart()).round();
  expect([2, 3].map((number) => existsSync(folder.path(`public/status-${number}.html`)))).toEqual([true, false]);
});

test('a template that shows the whole status makes one page', async () => {
  const folder = folderWith({ 'own/status.html.liquid': '{{ status.sources.size }} {{ status.sources[0].name }}' });
  const node = await (await openNode(folder)).round();
  expect(await node.text('status')).toBe('205 gone');
  expect(existsSync(folder.path('public/status-2.html'))).toBe(false);
});
