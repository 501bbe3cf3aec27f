import { expect, test } from 'vitest';
import { cleanEntry } from '../../../src/formats/feed/raw.ts';
import { readFeed } from '../../../src/formats/feed/read.ts';
import { sanitiseHtml } from '../../../src/formats/html/sanitise.ts';
import { diText, page } from '../../support/blocks.js';
import { atom, post, rss } from '../../support/feeds.js';
import { nodeFolder } from '../../support/folder.js';
import { html, startMock } from '../../support/mock.js';
import { openNode } from '../../support/node.js';

const days = (count) => Array.from({ length: count }, (_, index) => index + 1);
const synced = async (settings, files) => (await openNode(nodeFolder(settings, files))).round();

/** The titles of each page that `rel="next"` leads to. */
async function walk(node, first) {
  const pages = [];
  for (let name = first; name; ) {
    const text = await node.text(name);
    pages.push(Array.from(text.matchAll(/class="title"[^>]*>([^<]+)/g), ([, title]) => title));
    const next = /rel="next" href="([^"]+)"/.exec(text)?.[1];
    name = next && new URL(next, `http://node/${name}`).pathname.slice(1);
  }
  return pages;
}

test.each([
  ['full pages', {}, [4, 4, 4, 4, 3]],
  ['a short span', { span: '36h' }, [2, 4, 4, 4, 4, 1]],
])('with %s, every post is reached once, on the planet, a folder and a feed', async (_, planet, sizes) => {
  const undated = days(9).map((day) =>
    post(day, { id: `urn:old:${day}`, title: `Old ${day}`, link: undefined, date: undefined }),
  );
  const dated = rss(days(10).map((day) => post(day)));
  const files = {
    'a.xml': dated,
    'copy.xml': dated,
    'b.xml': rss(undated, { title: 'Old', link: 'http://old.example/' }),
  };
  const feeds = Object.keys(files).map((url) => ({ url, folder: 'A' }));
  const node = await synced({ feeds, planet: { entries: 4, ...planet } }, files);
  const [{ path }] = (await node.json('api/folders')).folders;
  for (const first of ['planet.html', `${path}planet.html`, `${path.slice(0, -1)}.html`]) {
    const pages = await walk(node, first);
    expect([pages.map(({ length }) => length), new Set(pages.flat()).size]).toEqual([sizes, 19]);
  }
  const own = /href="(feed-[^"]+)"[^>]*>Old</.exec(await node.text('planet.html'))[1];
  expect((await walk(node, own)).map(({ length }) => length)).toEqual([4, 4, 1]);
});

test('the last page says where the posts past it are', async () => {
  const node = await synced(
    { feeds: ['a.xml'], planet: { entries: 1 } },
    { 'a.xml': rss(days(27).map((day) => post(day))) },
  );
  expect([(await walk(node, 'planet.html')).length, await node.text('planet-25.html')]).toEqual([
    25,
    expect.stringContaining('Older posts are on'),
  ]);
});

const BLANK = 'src="data:image/gif;base64,R0lGODlhAQABAAAAACw="';

test.each([
  [`<img ${BLANK} data-lazy-src="a.jpg">`, ['a.jpg']],
  ['<img src="blank.gif" data-src="a.jpg">', ['a.jpg']],
  ['<img srcset="s.jpg 300w, w_1,h_2/a.jpg 1024w,l.jpg 4000w">', ['w_1,h_2/a.jpg']],
  [`<img ${BLANK} data-srcset="a.jpg, b.jpg 2x">`, ['a.jpg']],
  ['<picture><source srcset="a.webp"><img alt="A"></picture>', ['a.webp']],
  ['<img src="a.jpg" srcset="b.jpg 2x">', ['a.jpg']],
  ['<img data-src="a-300.jpg"><noscript><img src="a.jpg"></noscript>', ['a-300.jpg']],
  [
    '<noscript><img src="a.jpg"></noscript><img data-src="a.jpg"><noscript><img src="b.jpg"></noscript>',
    ['a.jpg', 'b.jpg'],
  ],
  ['<a href="/"><img data-src="a.jpg"></a><noscript><a href="/"><img src="a.jpg"></a></noscript>', ['a.jpg']],
  [`<img ${BLANK} data-unknown="a.jpg"><noscript><img src="a.jpg"></noscript>`, ['a.jpg']],
  ['<img src="a.jpg"><noscript><img src="b.jpg"></noscript>', ['a.jpg', 'b.jpg']],
  ['<img data-srcset="javascript:alert(1) 1x" data-src="file:///a">', [undefined]],
])('%s shows %j', (markup, sources) => {
  const images = sanitiseHtml(markup, 'http://a.example/').match(/<img[^>]*>/g);
  expect(images.map((image) => /src="http:\/\/a.example\/([^"]*)/.exec(image)?.[1])).toEqual(sources);
});

const contentsOf = (xml) =>
  readFeed(Buffer.from(xml), { url: 'http://a.example/' }).feed.entries.map((entry) => cleanEntry(entry).content);

test('a thumbnail is shown where the post has no picture of its own', () => {
  const media = 'xmlns:media="http://search.yahoo.com/mrss/"';
  const thumbnail = `<media:thumbnail ${media} url="/t.jpg"/>`;
  const video = atom(
    `<entry><id>urn:a</id><media:group ${media}>${thumbnail}<media:description>Film</media:description></media:group></entry>`,
  );
  const posts = rss([post(1, { more: thumbnail }), post(2, { html: '<img src="a.jpg">', more: thumbnail })]);
  expect([...contentsOf(video), ...contentsOf(posts)].map((content) => content.match(/\w+\.jpg|Film|Text/g))).toEqual([
    ['t.jpg', 'Film'],
    ['t.jpg', 'Text'],
    ['a.jpg'],
  ]);
});

test('a note with no tags keeps its lines, and HTML keeps its own', () => {
  const notes = ['\n1 < 2\r\nb\n\n\n\nc\n', '<b>a</b>\nb'].map((text, day) => post(day, { html: text }));
  expect(contentsOf(rss(notes))).toEqual(['1 &#x3C; 2<br>\nb<br>\n<br>\nc', '<b>a</b>\nb']);
});

test.each([
  ['%E7%AC%AC1%E5%9B%9E.mp3?key=a/b', '第1回.mp3'],
  ['%82%BB%82%E7%82%CC%89%CC.mp3', 'そらの歌.mp3'],
  ['%3Cb%3E/', '&lt;b&gt;'],
])('the file %s is named %s', async (path, name) => {
  const more = `<enclosure url="http://a.example/${path}"/>`;
  const node = await synced({ feeds: ['a.xml'] }, { 'a.xml': rss([post(1, { more })]) });
  expect(await node.text('planet.html')).toContain(`>${name}</a>`);
});

test("a failing feed's page and a failing peer in the drawing say so", async () => {
  const site = await startMock({ '/feed': rss([post(1)]), '/a.di': diText(page(1)) });
  const node = await synced({ feeds: [site.url('/feed')], peers: [site.url('/a.di')] });
  const own = /feed-\w+\.html/.exec(await node.text('planet.html'))[0];
  const signs = async () => [
    /Failing \(404\)/.test(await node.text(own)),
    /class="peer failing"/.test(await node.text('status')),
  ];
  expect(await signs()).toEqual([false, false]);
  Object.assign(site.routes, { '/feed': undefined, '/a.di': undefined });
  await node.round();
  expect(await signs()).toEqual([true, true]);
});

test("our feeds have a watched page's change though a feed has it as its site, and undated backlog last", async () => {
  const site = await startMock({ '/': html('<title>Diary</title><p>Monday') });
  const files = { 'a.xml': rss([post(2)], { link: site.url() }), 'b.xml': rss([post(1, { date: undefined })]) };
  const node = await synced({ pages: [site.url()], feeds: Object.keys(files) }, files);
  site.routes['/'] = html('<title>Diary</title><p>Monday<p>Tuesday');
  await node.round();
  expect((await node.json('feed.json')).items.map(({ title }) => title)).toEqual(['Diary', 'Post 2', 'Post 1']);
});
