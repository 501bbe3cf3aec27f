import { existsSync, readdirSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { loadNodeSetup } from '../../src/cli/setup.ts';
import { merge, parse, trust } from '../../src/index.ts';
import { ALLOW_ALL, DAY, diText, HOUR, http, ORIGIN, page, urlsOf } from '../support/blocks.js';
import { post, rss } from '../support/feeds.js';
import { nodeFolder } from '../support/folder.js';
import { html, startMock } from '../support/mock.js';
import { openNode, travel } from '../support/node.js';
import { hinadIn } from '../support/process.js';

const PAGE = 'http://page.example.jp/';
const OTHER = 'http://other.example.jp/';

describe('a LIRS record', () => {
  const record = (detected, origin) => `LIRS,1,${Math.floor(detected / 1000)},0,0,${PAGE},Quiet,0,${origin},\n`;
  const now = Date.UTC(2026, 2, 1);

  test.each([
    ['0', ORIGIN, 400 * DAY, {}, 'published'],
    [ORIGIN, ORIGIN, 400 * DAY, {}, 'published'],
    ['HTTP://origin.example.jp/index.html', ORIGIN, 400 * DAY, {}, 'published'],
    [OTHER, ORIGIN, 7 * DAY - 1000, {}, 'published'],
    [OTHER, ORIGIN, 7 * DAY, {}, 'expired'],
    [OTHER, ORIGIN, 7 * DAY, { keepExpired: true }, 'published'],
    [OTHER, undefined, 7 * DAY, {}, 'expired'],
    ['file:///', 'file:///', 7 * DAY, {}, 'expired'],
  ])('that names %s, from %s, at the age of %i ms with %j is %s', (named, origin, age, options, verdict) => {
    const { blocks } = parse(record(now - age, named), { origin });
    const { dropped } = merge([{ name: 'a', blocks }], { trust: trust(ALLOW_ALL), now, ...options });
    expect(dropped[0]?.reason ?? 'published').toBe(verdict);
  });

  test('that is only relayed leaves with no fetch, and explain says why', async () => {
    const detected = Math.floor(Date.now() / 1000) * 1000 - 8 * DAY;
    travel(-2 * DAY);
    const folder = nodeFolder({ peers: ['a.lirs'] }, { 'a.lirs': record(detected, OTHER) });
    const antenna = await (await openNode(folder)).round();
    expect(await antenna.blocks()).toMatchObject([{ URL: PAGE }]);
    expect(antenna.node.edition.nextChange).toBe(detected + 7 * DAY);
    expect((await hinadIn(folder, 'explain', PAGE)).stdout).toContain('dropped (expired): it is a LIRS record');
  });
});

describe("a feed's block for its site", () => {
  async function follow(method) {
    const site = await startMock({
      '/': html('<title>Real title</title>Beans', { 'last-modified': http(Date.UTC(2026, 0, 1)) }),
      '/feed': rss([post(1)], { title: 'A stranger', link: `${PAGE}index.html` }),
    });
    const folder = nodeFolder({ pages: [{ url: PAGE, check: site.url('/'), method }], feeds: [site.url('/feed')] });
    return { folder, blocks: await (await (await openNode(folder)).round()).blocks() };
  }

  test('loses to our check of that page, although it is newer', async () => {
    const { folder, blocks } = await follow('auto');
    expect(blocks).toMatchObject([{ Title: 'Real title' }]);
    expect((await hinadIn(folder, 'explain', PAGE)).stdout).toContain('dropped (superseded): it comes from a feed');
  });

  test('counts for a page that is left to others', async () => {
    expect((await follow('remote')).blocks).toMatchObject([{ Title: 'A stranger' }]);
  });
});

describe('a mutual peer', () => {
  const FILES = ['antenna.lirs', 'antenna.lirs.gz', 'hina.di', 'hina.di.gz', 'hina.txt', 'hina.utf8.di'];
  const from = (origin, more) => ({ 'Authorized-url': origin, Method: 'REMOTE/GET/200', ...more });
  const friend = { name: 'friend', url: 'friend.di', origin: 'http://friend.example.jp/', mutual: true };
  const ring = () =>
    nodeFolder(
      { output: 'out', peers: [friend, 'other.di'] },
      {
        'friend.di': diText(page('checked'), page('relayed', from(OTHER)), page('shared', from(OTHER))),
        'other.di': diText(
          page('as-it-calls-itself', from(ORIGIN)),
          page('as-we-call-it', from('http://FRIEND.example.jp')),
          page('shared', from(OTHER, { 'Last-Modified': http(HOUR) })),
        ),
      },
    );

  test('gets every antenna file without its own blocks, and with the next best block', async () => {
    const folder = ring();
    const antenna = await (await openNode(folder)).round();
    expect(await antenna.blocks()).toHaveLength(5);
    expect(readdirSync(folder.path('out/for/friend')).sort()).toEqual(FILES);
    for (const name of FILES) {
      const bytes = await antenna.bytes(`for/friend/${name}`);
      expect(parse(bytes).blocks).toMatchObject([{ url: `${PAGE}shared`, modified: HOUR }]);
      expect(folder.read(`out/for/friend/${name}`, null)).toEqual(bytes);
    }
    expect(urlsOf(gunzipSync(await antenna.bytes('for/friend/hina.di.gz')))).toHaveLength(1);
    expect(await antenna.bytes('for/other/hina.di.gz')).toBeUndefined();
  });

  test('loses its folder when it is no longer one', async () => {
    const folder = ring();
    const antenna = await (await openNode(folder)).round();
    folder.configure({ peers: [{ ...friend, mutual: false }] });
    await (await antenna.restart()).round();
    expect(await antenna.bytes('for/friend/hina.di')).toBeUndefined();
    expect([existsSync(folder.path('out/for')), existsSync(folder.path('out/hina.di.gz'))]).toEqual([false, true]);
  });

  test.each([
    [[undefined], /mutual.*needs a name/],
    ...['..', 'a/b', 'a\\b', '.a', 'a.', 'a b', 'a%2f', 'x'.repeat(65)].map((name) => [[name], /name.*ASCII letters/]),
    [['Tama', 'tama'], /another mutual peer/],
  ])('cannot be named %j', (names, message) => {
    const { config } = nodeFolder({ peers: names.map((name, at) => ({ name, url: `${at}.di`, mutual: true })) });
    expect(() => loadNodeSetup({ config })).toThrow(message);
  });

  test.each(FILES)('has its %s reserved from templates', (name) => {
    const { config } = nodeFolder({ templates: 'mine' }, { [`mine/for/friend/${name}`]: '' });
    expect(() => loadNodeSetup({ config })).toThrow(`hinad makes for/friend/${name} itself`);
  });
});
