import { gunzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { resolveSettings } from '../../../src/config/settings.ts';
import { DAY } from '../../support/blocks.js';
import { post, rss } from '../../support/feeds.js';
import { NODE_URL, nodeFolder } from '../../support/folder.js';
import { startMock } from '../../support/mock.js';
import { openNode } from '../../support/node.js';

async function planet(posts, settings, files) {
  const folder = nodeFolder(
    { feeds: ['a.xml'], templates: 't', ...settings },
    { 'a.xml': rss(posts), 't/x': '', ...files },
  );
  return (await openNode(folder)).round();
}

test('planet.span counts back from the newest entry', async () => {
  const node = await planet([post(1), post(8), post(9)], { planet: { span: '7d' } });
  for (const name of ['planet.html', 'rss.xml'])
    expect([...new Set((await node.text(name)).match(/Post \d/g))]).toEqual(['Post 9', 'Post 8']);
});

test('a message says why a feed fails, or that it has turned quiet', async () => {
  const mock = await startMock({});
  const date = Math.floor(Date.now() / DAY - 1) * DAY;
  const node = await planet(
    [post(1, { date })],
    {
      feeds: ['a.xml', mock.url('/gone'), 'missing.xml'].map((url, name) => ({ url, name })),
      planet: { quietAfter: '90d' },
    },
    { 't/m.txt.liquid': "{{ feeds | map: 'message' | join: '|' }}" },
  );
  expect(await node.text('m.txt')).toBe('|404: not found|cannot be read');
  expect(await (await node.round(90 * DAY)).text('m.txt')).toMatch(/^no activity in 90 days\|/);
});

test('an alias is a further name of a document, unless a template has it', async () => {
  const aliases = {
    'rss20.xml': 'rss.xml',
    'index.html': 'planet.html',
    'a.di': 'hina.di',
    's.gz': 'antenna.lirs.gz',
    x: 'rss.xml',
  };
  const node = await planet([post(1)], { aliases });
  for (const name of ['rss20.xml', 'index.html', 'a.di'])
    expect(await node.text(name)).toBe(await node.text(aliases[name]));
  expect(gunzipSync(await node.bytes('s.gz'))).toEqual(await node.bytes('antenna.lirs'));
  expect(await node.text('x')).toBe('');
});

test.each([{ '../a': 'rss.xml' }, { 'hina.di': 'rss.xml' }, { status: 'rss.xml' }, { a: 'hinad.yaml' }])(
  'the alias %j is refused',
  (aliases) => {
    expect(() => resolveSettings({ node: { url: NODE_URL }, aliases }, 'hinad.yaml')).toThrow(/^aliases/);
  },
);

test('utc_date goes by neither the language nor the zone of the node', async () => {
  const template =
    "{{ entries[0].date | utc_date: '%c %Z %%c' }}|{{ entries[0].date | utc_date: '%B', 'de-DE' }}|{{ nil | utc_date }}";
  const node = await planet([post(1)], { node: { language: 'ja' } }, { 't/d.txt.liquid': template });
  expect(await node.text('d.txt')).toBe('Sun Mar  1 00:00:00 2026 UTC %c|März|');
});
