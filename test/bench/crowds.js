import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { post, rss } from '../support/feeds.js';
import { BIN, configure, mockSite, report, run, scratch, serve, until } from './measure.js';

const PARAGRAPH = '<p>今日は<a href="/walk">川沿い</a>を歩いた。風が冷たく、<em>鴨</em>が十羽ほど浮かんでいた。</p>\n';

/** `count` addresses, spread over 50 sites. */
export async function addresses(count, handler) {
  const sites = await Promise.all(Array.from({ length: 50 }, () => mockSite(handler)));
  return Array.from({ length: count }, (_, index) => sites[index % sites.length] + index);
}

const pageCount = (name) => readFileSync(scratch(name, 'public', 'hina.di'), 'latin1').match(/^URL: /gm).length;

/** Half of the pages give a date that can be believed, and half must be read. Each has 6 KB. */
export async function pages() {
  const list = await addresses(5000, ({ url }, response) => {
    const date = url.slice(1) % 2 ? { 'last-modified': 'Sun, 01 Mar 2026 00:00:00 GMT' } : {};
    response
      .writeHead(200, { 'content-type': 'text/html; charset=utf-8', ...date })
      .end(`<title>Page ${url}</title>${PARAGRAPH.repeat(45)}`);
  });
  const { seconds, megabytes } = await run([
    BIN,
    'sync',
    '--config',
    configure('pages', { output: 'public', pages: list }),
  ]);
  assert.equal(pageCount('pages'), 5000);
  report('5,000 pages: time', seconds, ' s', { max: 20 });
  report('5,000 pages: memory', megabytes, ' MB', { max: 300 });
}

/** Each entry has 1 KB of HTML. The sites answer 304. */
export async function feeds() {
  const list = await addresses(500, ({ url, headers }, response) => {
    if (headers['if-none-match']) return response.writeHead(304).end();
    const link = `http://blog.example.org${url}/`;
    const posts = Array.from({ length: 20 }, (_, day) =>
      post(day, { id: link + day, link: link + day, html: PARAGRAPH.repeat(8) }),
    );
    response.writeHead(200, { etag: '"1"' }).end(rss(posts, { title: `Blog ${url}`, link }));
  });
  const sync = [BIN, 'sync', '--config', configure('feeds', { output: 'public', feeds: list })];
  const [cold, quiet] = [await run(sync), await run(sync)];
  assert.equal(pageCount('feeds'), 500);
  report('500 feeds of 20 entries: time', cold.seconds, ' s', { max: 30 });
  report('500 feeds of 20 entries: memory', cold.megabytes, ' MB', { max: 400 });
  report('500 feeds, none changed', quiet.seconds, ' s', { max: 5 });
}

/** A daemon's first check of 20,000 small pages, of which one fails, and then its status. */
export async function throng() {
  const list = await addresses(20_000, ({ url }, response) => {
    if (url === '/19000') return response.writeHead(404).end();
    response.writeHead(200, { 'content-type': 'text/html; charset=utf-8' }).end(`<title>${url}</title>${PARAGRAPH}`);
  });
  const startedAt = performance.now();
  const node = await serve('throng', { pages: list });
  await until(async () => JSON.parse(await node.get('api/pages?limit=1')).total === 19_999, 2000);
  const askedAt = performance.now();
  const status = await node.get('status');
  const took = performance.now() - askedAt;
  assert.equal(/<bdi>(.*?)<\/bdi>/.exec(status)[1], list[19_000]);
  assert.equal(JSON.parse(await node.get('api/status')).sources.length, 20_000);
  const { megabytes } = await node.stop();
  const round = `a round took ${((askedAt - startedAt) / 1000).toFixed(0)} s`;
  report('a daemon with 20,000 pages: memory', megabytes, ' MB', { max: 350 }, round);
  report('its status page', Buffer.byteLength(status) / 1000, ' KB', { max: 200 }, `${took.toFixed(0)} ms`);
}
