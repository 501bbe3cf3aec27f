// The made-up sites that the guides name, and the files that their reader starts with.
import { readdirSync } from 'node:fs';
import iconv from 'iconv-lite';
import { expect } from 'vitest';
import { block, diText, http } from './blocks.js';
import { opml, rss } from './feeds.js';
import { nodeFolder } from './folder.js';
import { html, startMock } from './mock.js';
import { hinadIn } from './process.js';

export const HOST_NAMES = 'DNS:*.example.org,DNS:*.example.jp,DNS:*.example.net';

const march = (day, hour = 3) => Date.UTC(2026, 2, day, hour);
const paragraphs = (lines) => lines.map((line) => `<p>${line}</p>`).join('');
const pageOf = (title, body) => html(`<!doctype html><meta charset="utf-8"><title>${title}</title>${body}`);

function feedOf(link, title, ...posts) {
  const items = posts.map(([day, title, text]) => ({ link: link + day, title, date: march(day), html: text }));
  return rss(items, { title, link });
}

/** The routes of a blog whose home page announces its feed. */
const blog = (host, title, ...posts) => ({
  [`${host}/`]: pageOf(title, `<link rel="alternate" type="application/rss+xml" href="/feed.xml"><h1>${title}</h1>`),
  [`${host}/feed.xml`]: feedOf(`https://${host}/`, title, ...posts),
});

const shop = (price) =>
  pageOf('Copper kettle', `<h1>Copper kettle</h1><p class="price">${price}</p><p>14 people are looking at this.</p>`);

/** A block as an older antenna writes it. */
const checked = (origin, URL, Title, day, Method = 'GET/200') =>
  block({ URL, Title, 'Last-Modified': http(march(day)), Authorized: 'WDB/2.4', 'Authorized-url': origin, Method });

/** What Hatena Antenna exports, as far as its help pages describe it. */
function hatenaExport(sites) {
  const outline = ({ group, title, url, feed }) =>
    `<outline text="${group}"><outline text="${title}" htmlUrl="${url}" ${feed ? `xmlUrl="${feed}"` : ''}/></outline>`;
  const record = ({ title, url }) => `URL: ${url}\r\nTitle: ${title}\r\nX-Hatena-Last-Modified: ${http(march(1))}\r\n`;
  return {
    'Downloads/antenna.opml': opml(sites.map(outline).join('')),
    'Downloads/hina.di': iconv.encode(diText(...sites.map(record)), 'euc-jp'),
  };
}

const EXPORTS = {
  en: hatenaExport([
    { group: 'Diaries', title: 'Allotment diary', url: 'https://diary.example.org/' },
    { group: 'Town', title: 'Library notices', url: 'https://library.example.org/' },
    {
      group: 'Blogs',
      title: 'Slow trains',
      url: 'https://rail.example.net/',
      feed: 'https://rail.example.net/feed.xml',
    },
  ]),
  ja: hatenaExport([
    { group: '日記', title: '畑の日記', url: 'https://nikki.example.jp/' },
    { group: 'お知らせ', title: '図書館だより', url: 'https://toshokan.example.jp/' },
  ]),
};

/** A friend's real node, as the static files that it publishes. */
async function friendsFiles() {
  const sky = await startMock({
    '/': feedOf('https://sky.example.org/', 'Observing log', [2, 'Io', 'A clear night.']),
  });
  const folder = nodeFolder({
    node: { url: 'https://hoshi.example.jp/', name: 'Hoshi antenna' },
    output: 'public',
    feeds: [sky.url()],
  });
  expect((await hinadIn(folder, 'sync')).status).toBe(0);
  const files = readdirSync(folder.path('public'), { recursive: true }).filter((name) => /\.|node$/.test(name));
  return {
    ...Object.fromEntries(files.map((name) => [`hoshi.example.jp/${name}`, folder.read(`public/${name}`, null)])),
    'hoshi.example.jp/': html(folder.read('public/index.html')),
  };
}

export async function startExampleWeb(certificate, language) {
  const diary = { entries: ['Sowed the beans.', 'Dug over the north bed.'], fortune: 'rain' };
  const nikki = { entries: ['豆をまいた。', '北の畝を耕した。'], fortune: '小吉' };
  const [WDB, FAR] = ['http://wdb.example.jp/antenna/', 'http://far.example.net/'];
  const notices = [];
  const sites = {
    'diary.example.org/': () =>
      pageOf('Allotment diary', paragraphs([...diary.entries, `Today's fortune: ${diary.fortune}`])),
    'nikki.example.jp/': () => pageOf('畑の日記', paragraphs([...nikki.entries, `今週の運勢: ${nikki.fortune}`])),
    'library.example.org/': pageOf('Library notices', paragraphs(['Closed on Mondays.'])),
    'toshokan.example.jp/': pageOf('図書館だより', paragraphs(['月曜日は休館です。'])),
    ...blog('rail.example.net', 'Slow trains', [3, 'The last railcar', 'It leaves at 18:04, and waits for nobody.']),
    ...blog('kitchen.example.org', 'Kitchen notes', [4, 'Beans, slowly', 'Soak them overnight.']),
    ...blog('radio.example.org', 'Valve radio', [5, 'A quiet hum', 'It was the capacitor.']),
    ...blog('daidokoro.example.jp', '台所の実験帳', [4, '豆を煮る', '一晩水に浸けておく。']),
    'shop.example.org/kettle': shop('4,980 yen'),
    'tickets.example.org/': pageOf(
      'Tickets',
      '<main></main><script>fetch("/seats").then((r) => r.text()).then((text) => { document.querySelector("main").textContent = text })</script>',
    ),
    'tickets.example.org/seats': 'Spring concert: sold out',
    'wdb.example.jp/antenna/hina.di': diText(
      checked(WDB, 'http://hatake.example.jp/', 'Field notes', 2),
      checked(WDB, 'http://tetsu.example.net/', 'Branch lines', 1),
      checked(FAR, 'http://tetsu.example.net/', 'Branch lines', 3, 'REMOTE/GET/200'),
    ),
    'ntfy.example.org/my-antenna': async (request) => {
      notices.push(Buffer.concat(await request.toArray()).toString());
      return '';
    },
    ...(await friendsFiles()),
  };
  const routes = {
    '*'(request) {
      const route = sites[request.headers.host + request.url] ?? { status: 404 };
      return typeof route === 'function' ? route(request) : route;
    },
  };
  const [plain, secure] = [await startMock(routes), await startMock(routes, certificate)];

  const events = {
    'the diary gets a new entry'() {
      diary.entries.unshift('The beans are up, all but two.');
      nikki.entries.unshift('豆の芽が出た。');
    },
    'only the fortune changes'() {
      [diary.fortune, nikki.fortune] = ['luck', '大吉'];
    },
    'the price falls'() {
      sites['shop.example.org/kettle'] = shop('3,980 yen');
    },
    'seats come free'() {
      sites['tickets.example.org/seats'] = 'Spring concert: 4 seats left';
    },
  };
  return {
    ports: { 80: plain.port, 443: secure.port },
    ca: certificate.path,
    files: EXPORTS[language],
    events,
    notices,
  };
}
