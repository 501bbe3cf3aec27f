import { readdirSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { opml, post, rss } from '../support/feeds.js';
import { nodeFolder, tempFolder } from '../support/folder.js';
import { startMock } from '../support/mock.js';
import { hinad, hinadIn } from '../support/process.js';

const titlesIn = (html) => html.match(/(?<=dir="auto">)Post \d+/g) ?? [];

describe('from a list', () => {
  test("takes feed-cli's keys on standard input, keeps nothing, and goes on past a bad line", async () => {
    const mock = await startMock({
      '/a': rss([post(1), post(2)]),
      '/b': rss([post(3), post(4, { date: Date.now() - 1000 })]),
    });
    const folder = tempFolder();
    const input = `${mock.url('/a')} limit=1 nameOverride=Mine\ntwitter://@someone\ngopher://a.example/\n${mock.url('/b')} daysOld=2\n`;
    const { status, stdout, stderr } = await hinad(['render', '-'], { cwd: folder.root, input });
    expect([status, titlesIn(stdout), readdirSync(folder.root)]).toEqual([1, ['Post 4', 'Post 2'], []]);
    expect(stdout).toContain('>Mine<');
    expect(stderr).toMatch(/standard input:3: .*left out\ntwitter:\/\/@someone: .*no longer open/);
  });

  test('takes OPML, a folder, a template and variables', async () => {
    const folder = tempFolder({
      'list.opml': opml('<outline text="Pals"><outline xmlUrl="a.xml"/></outline><outline xmlUrl="b.xml"/>'),
      'a.xml': rss([post(1), post(2)]),
      'b.xml': rss([post(3)]),
      mine: '{{ answer }} {{ node.name }}{% for feed in feeds %} {{ feed.name }}:{% for entry in feed.entries %} {{ entry.title }}{% endfor %}{% endfor %}',
    });
    await hinadIn(
      folder,
      'render',
      'list.opml',
      '--folder',
      'Pals',
      '--template',
      'mine',
      '--define',
      'answer=<4=2>',
      '--out',
      'page.txt',
    );
    expect(folder.read('page.txt')).toBe('&lt;4=2&gt; List Blog: Post 2 Post 1');
    expect(await hinadIn(folder, 'render', 'list.opml', '--folder', 'Foes')).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('there are Pals'),
    });
  });

  test('--jobs 1 fetches one feed at a time', async () => {
    const events = [];
    const route = async () => {
      events.push('start');
      await new Promise(setImmediate);
      events.push('end');
      return rss([]);
    };
    const mock = await startMock({ '*': route });
    await hinad(['render', '-', '--jobs', '1'], { input: [1, 2, 3].map((path) => mock.url(`/${path}`)).join('\n') });
    expect(events.join()).toBe('start,end,start,end,start,end');
  });

  test('on the web may not lead to a file or another private address', async () => {
    const [inner, folder] = [await startMock({ '/': rss([post(2)]) }), tempFolder({ 'a.xml': rss([post(3)]) })];
    const mock = await startMock({
      '/list': `/feed\n${inner.url()}\nfile://${folder.path('a.xml')}\n`,
      '/feed': rss([post(1)]),
    });
    expect([titlesIn((await hinad(['render', mock.url('/list')])).stdout), inner.requests]).toEqual([['Post 1'], []]);
  });
});

describe('from the store', () => {
  async function synced() {
    const folder = nodeFolder(
      { feeds: [{ url: 'a.xml', folder: 'Pals' }, 'b.xml'] },
      { 'a.xml': rss([post(1)]), 'b.xml': rss([post(2)]) },
    );
    await hinadIn(folder, 'sync');
    return { folder, titles: async (...flags) => titlesIn((await hinadIn(folder, 'render', ...flags)).stdout) };
  }

  test('shows unread entries, and marks only what it showed', async () => {
    const { folder, titles } = await synced();
    expect(await titles('--unread', '--mark-read', '--folder', 'Pals')).toEqual(['Post 1']);
    folder.write('b.xml', rss([post(1), post(2), post(3)]));
    await hinadIn(folder, 'sync');
    expect(await titles('--unread')).toEqual(['Post 3', 'Post 2']);
    expect(await titles()).toEqual(['Post 3', 'Post 2', 'Post 1']);
  });

  test('marks nothing if the page cannot be written', async () => {
    const { folder, titles } = await synced();
    expect((await hinadIn(folder, 'render', '--mark-read', '--out', 'a.xml/page.html')).status).toBe(1);
    expect(await titles('--unread')).toHaveLength(2);
  });

  test('writes an index and a page for each feed to a folder', async () => {
    const { folder } = await synced();
    await hinadIn(folder, 'render', '--out', 'pages');
    const links = folder.read('pages/index.html').match(/feed-\w+\.html/g);
    expect(links.map((name) => titlesIn(folder.read(`pages/${name}`)))).toEqual([['Post 1'], ['Post 2']]);
  });
});
