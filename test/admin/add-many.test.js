import { expect, test } from 'vitest';
import { startAdmin } from '../support/admin.js';
import { diText, http, page } from '../support/blocks.js';
import { opml, post, rss } from '../support/feeds.js';
import { html, startMock } from '../support/mock.js';

function upload(admin, fields, files = {}) {
  const body = new FormData();
  for (const [name, value] of Object.entries({ token: admin.token, ...fields })) body.append(name, value);
  for (const [name, content] of Object.entries(files)) body.append('files', new Blob([content]), name);
  return admin.get('add-many', { method: 'POST', body });
}

test('pasted addresses are added in their order, with progress, and one that fails costs only itself', async () => {
  let answer;
  const slow = new Promise((resolve) => {
    answer = resolve;
  });
  const site = await startMock({
    '/blog': html('<link rel="alternate" type="application/rss+xml" href="/feed">'),
    '/feed': rss([post(1)]),
    '/slow': () => slow,
    '/last': html('<p>Words'),
  });
  const { admin, written } = await startAdmin();
  const addresses = [...['/blog', '/feed', '/slow', '/gone', '/last'].map(site.url), '# a comment', '/etc/passwd'];
  const { url } = await upload(admin, { addresses: addresses.join('\r\n'), into: '日記' });
  const progress = async () => (await admin.get(url)).text;
  await expect.poll(progress).toContain(`Adding… 2 / 6 ${site.url('/slow')}`);
  answer(html('<p>Words'));
  await expect
    .poll(progress)
    .toMatch(/Done.* 3 \/ 3 Added 3 Already followed 1 .*Not carried over 2 .*404.*\/etc\/passwd/);
  const { pages, feeds } = written();
  expect([...feeds, ...pages]).toEqual(
    ['/blog', '/slow', '/last'].map((path) => ({ url: site.url(path), folder: '日記' })),
  );
});

test('a file may name no file of this machine', async () => {
  const site = await startMock({ '/': html('<p>Words') });
  const { admin, written } = await startAdmin();
  const outlines = [
    'xmlUrl="/etc/passwd"',
    'xmlUrl="file:///etc/passwd"',
    'htmlUrl="file:///etc/passwd"',
    `htmlUrl="${site.url()}"`,
  ];
  const { url } = await upload(admin, {}, { 'a.opml': opml(outlines.map((one) => `<outline ${one}/>`).join('')) });
  await expect.poll(async () => (await admin.get(url)).text).toMatch(/Done.*Not carried over 3/);
  expect([written().pages, written().feeds]).toEqual([[{ url: site.url() }], undefined]);
});

test.each([
  ['nothing', {}, 422, /Choose a file/],
  ['a page', { 'a.html': '<html><p>Words' }, 422, /a\.html: it looks like an? HTML/],
  ['half a list', { 'a.opml': '<opml><body><outline htmlUrl="http://a.example/"/>' }, 422, /a\.opml: .*cut off/],
  ['too many sites', { 'a.txt': 'http://a.example/\n'.repeat(5001) }, 422, /At most 5,?000/],
  ['too many bytes', { 'a.txt': 'x'.repeat(9 << 20) }, 413, /8 MiB/],
])('%s is refused in words, and changes nothing', async (_, files, status, words) => {
  const { admin, written } = await startAdmin();
  const before = written();
  expect([await upload(admin, {}, files), written()]).toMatchObject([
    { status, text: expect.stringMatching(words) },
    before,
  ]);
});

test('an upload without the token changes nothing', async () => {
  const { admin } = await startAdmin();
  expect((await upload(admin, { token: 'x', addresses: 'http://a.example/' })).status).toBe(403);
});

test("the blogroll's snippet names a public folder as text, and the screen says when cors is missing", async () => {
  const name = '"日記" & <b>';
  const pages = [name, 'Hidden'].map((folder, at) => ({
    url: `http://a.example/${at}`,
    folder,
    paused: true,
    private: at > 0,
  }));
  const { admin, folder, node } = await startAdmin({ pages });
  const screen = async () => (await admin.get(`blogroll?${new URLSearchParams({ folder: name, limit: 5 })}`)).text;
  const snippet =
    '<script src="http://node.example.jp/blogroll.js" data-folder="&quot;日記&quot; &amp; &lt;b&gt;" data-limit="5"></script>';
  expect(await screen()).toContain(snippet);
  expect(await screen()).toMatch(/^(?!.*Hidden).*cors is missing/);
  folder.configure({ cors: 'https://blog.example.org' });
  await node.daemon.reload();
  expect(await screen()).not.toContain('cors is missing');
});

test("a row opens what is stored of it, though a friend's equal block wins, and else the site", async () => {
  const friend = ['same', 'later'].map((name, day) =>
    page(name, {
      'Last-Modified': http(Date.UTC(2026, 2, 1 + day)),
      'Last-Modified-Detected': http(Date.now() + 60_000),
    }),
  );
  const files = Object.fromEntries(
    ['same', 'later'].map((name) => [`${name}.xml`, rss([post(1)], { link: `http://page.example.jp/${name}` })]),
  );
  const { admin } = await startAdmin(
    { peers: ['a.di'], feeds: Object.keys(files) },
    { ...files, 'a.di': diText(...friend) },
  );
  const { rows } = JSON.parse((await admin.get('rows/recent')).html);
  expect(rows.map(({ own, opens, excerpt }) => [own, opens, excerpt])).toEqual([
    [undefined, undefined, undefined],
    [undefined, expect.stringMatching(/^source/), 'Post 1'],
  ]);
});

test("the admin's search leaves no private title where a public search could find it", async () => {
  const url = 'http://page.example.jp/';
  const di = `HINA/2.2beta\r\n\r\nURL: ${url}\r\nAuthorized: T\r\nAuthorized-url: http://origin.example.jp/\r\n`;
  const { admin, node } = await startAdmin(
    { peers: ['a.di'], pages: [{ url, title: 'Hush', private: true, paused: true }] },
    { 'a.di': di },
  );
  expect((await admin.get('antenna?q=hush')).html.match(/<li data-key/g)).toHaveLength(1);
  expect((await (await node.get('api/pages?q=hush')).json()).total).toBe(0);
  expect((await fetch(new URL('rows/recent', admin.base))).status).toBe(403);
});
