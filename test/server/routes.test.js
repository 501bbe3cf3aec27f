import { connect } from 'node:net';
import { text as readAll } from 'node:stream/consumers';
import { gunzipSync } from 'node:zlib';
import request from 'supertest';
import { describe, expect, onTestFinished, test } from 'vitest';
import { createApp } from '../../src/server/app.ts';
import { WaitingRoom } from '../../src/server/waiting-room.ts';
import { DAY, DIARY_EUC, diBytes, http, page, urlsOf } from '../support/blocks.js';
import { nodeFolder } from '../support/folder.js';
import { openNode, startDaemon } from '../support/node.js';

const binary = (response, done) => response.toArray().then((chunks) => done(null, Buffer.concat(chunks)));
const peerFile = (...names) => diBytes(...names.map((name) => page(name, { Title: DIARY_EUC })));
const folderOf = () => nodeFolder({ peers: ['a.di'] }, { 'a.di': peerFile(1, 2, 3) });

async function serving(capacity) {
  const folder = folderOf();
  const node = await (await openNode(folder)).round(0);
  const room = new WaitingRoom(node.node.site, capacity);
  onTestFinished(() => room.close());
  const app = createApp({ site: node.node.site, room, onError() {} }).callback();
  const get = (path, headers = {}) =>
    request(app)
      .get(path)
      .set({ 'Accept-Encoding': 'identity', ...headers })
      .buffer()
      .parse(binary);
  const change = (...names) => folder.write('a.di', peerFile(...names)) && node.round(0);
  return { folder, node, room, app, get, change };
}

test('every document has its type, length and validators, and answers HEAD and 304', async () => {
  const { app, get } = await serving();
  const types = {
    '/hina.di': 'text/plain; charset=EUC-JP',
    '/hina.utf8.di': 'text/plain; charset=UTF-8',
    '/hina.di.gz': 'application/gzip',
    '/antenna.lirs': 'text/plain; charset=EUC-JP',
    '/antenna.lirs.gz': 'application/gzip',
    '/hina.txt': 'text/plain; charset=EUC-JP',
    '/': 'text/html; charset=utf-8',
    '/planet.html': 'text/html; charset=utf-8',
    '/atom.xml': 'application/atom+xml; charset=utf-8',
    '/rss.xml': 'application/rss+xml; charset=utf-8',
    '/feed.json': 'application/feed+json; charset=utf-8',
    '/sources.opml': 'text/x-opml; charset=utf-8',
  };
  for (const [path, type] of Object.entries(types)) {
    const { headers, body } = await get(path).expect(200).expect('Content-Type', type);
    await request(app)
      .head(path)
      .set('Accept-Encoding', 'identity')
      .expect(200)
      .expect('Content-Length', String(body.length));
    await get(path, { 'If-None-Match': headers.etag }).expect(304);
    await get(path, { 'If-Modified-Since': headers['last-modified'] }).expect(304);
    await get(path, { 'If-None-Match': '"other"', 'If-Modified-Since': headers['last-modified'] }).expect(200);
  }
});

test('the files hold the same blocks in their own charsets', async () => {
  const { get } = await serving();
  const { body } = await get('/hina.di');
  expect(body.toString('latin1')).toContain(`Title: ${DIARY_EUC}\r\n`);
  expect((await get('/hina.utf8.di')).body.toString()).toContain('Title: 日記～\r\n');
  const packed = await get('/hina.di.gz', { 'Accept-Encoding': 'gzip' });
  expect([packed.headers['content-encoding'], gunzipSync(packed.body)]).toEqual([undefined, body]);
});

test.each([
  ['gzip', 'gzip'],
  ['br, gzip;q=0.5', 'gzip'],
  ['gzip;q=0', undefined],
])('Accept-Encoding: %s gets %s', async (accepted, encoding) => {
  const { app } = await serving();
  const { headers, text } = await request(app).get('/hina.di').set('Accept-Encoding', accepted);
  expect([headers['content-encoding'], headers.vary, text.slice(0, 5)]).toEqual([encoding, 'Accept-Encoding', 'HINA/']);
});

test('a document of many chunks arrives whole, packed or not', async () => {
  const { get, change } = await serving();
  await change(...Array(10_000).keys());
  const { body } = await get('/hina.di');
  expect([body.length > 1024 * 1024, urlsOf(body).length]).toEqual([true, 10_000]);
  expect(gunzipSync((await get('/hina.di.gz')).body).equals(body)).toBe(true);
});

test('validators stay the same across rounds and restarts', async () => {
  const { node } = await serving();
  const version = async () => {
    const { etag, lastModified, body } = await node.node.site.find('hina.di');
    return { etag, lastModified, body };
  };
  const before = await version();
  await (await node.round(DAY)).restart();
  expect(await version()).toEqual(before);
});

test('changes in quick succession never leave an If-Modified-Since client with the older one', async () => {
  const { get, change } = await serving();
  for (const name of ['first', 'second']) {
    const since = (await get('/hina.di')).headers['last-modified'];
    await change(name);
    const { body, headers } = await get('/hina.di', { 'If-Modified-Since': since }).expect(200);
    expect(body.toString()).toContain(name);
    expect(Date.parse(headers['last-modified'])).toBeLessThanOrEqual(Date.now());
  }
  await get('/hina.di', { 'If-Modified-Since': http(Date.now() + DAY) }).expect(200);
});

test('/api/pages is paged and filtered, and /api/status counts', async () => {
  const { app } = await serving();
  const json = async (path) => (await request(app).get(path).expect('Content-Type', /json/)).body;
  expect(await json('/api/pages?limit=2&page=2')).toMatchObject({
    total: 3,
    pages: [{ url: 'http://page.example.jp/3', title: '日記～', hops: 1, source: 'a' }],
  });
  expect(await json('/api/pages?q=jp/2&limit=x&page=-1')).toMatchObject({ total: 1, page: 1, limit: 100 });
  expect(await json('/api/status')).toMatchObject({
    pages: 3,
    sources: [{ name: 'a', url: 'a.di', state: 'ok', published: 3 }],
  });
});

test('everything is read-only, and nothing else is there', async () => {
  const { app, get } = await serving();
  await request(app).post('/hina.di').expect(405).expect('Allow', 'GET, HEAD');
  await request(app).get('/healthz').expect(200);
  for (const path of ['/hinad.yaml', '/..%2fhinad.yaml', '/%', '/_layout', '/constructor']) await get(path).expect(404);
});

describe('a request with Prefer: wait', () => {
  const waitOn = async (get, seconds = 60) => ({
    answer: get('/hina.di', { 'If-None-Match': (await get('/hina.di')).headers.etag, Prefer: `wait=${seconds}` }).then(
      (response) => response,
    ),
  });

  test('is held until the document changes', async () => {
    const { get, room, node, change } = await serving();
    const { answer } = await waitOn(get);
    await expect.poll(() => room.size).toBe(1);
    await node.publish();
    await change('news');
    expect((await answer).body.toString()).toContain('/news');
  });

  test('gets 304 when its time is up, and the document at once if it has an older one', async () => {
    const { get } = await serving();
    expect(await (await waitOn(get, 1)).answer).toMatchObject({
      status: 304,
      headers: { 'preference-applied': 'wait=1' },
    });
    await get('/hina.di', { 'If-None-Match': '"old"', Prefer: 'wait=300' }).expect(200);
  });

  test('is not held past the cap, and is released at shutdown', async () => {
    const { get, room } = await serving(1);
    const held = await waitOn(get, 300);
    await expect.poll(() => room.size).toBe(1);
    const turnedAway = { status: 304, headers: { 'x-hinad-wait': '0' } };
    expect(await (await waitOn(get, 300)).answer).toMatchObject(turnedAway);
    room.close();
    expect(await held.answer).toMatchObject(turnedAway);
  });

  test.each([1, 3000])('is the last of %i on one connection, and is released when that closes', async (count) => {
    const node = await startDaemon(folderOf());
    const socket = connect(new URL(node.url).port, '127.0.0.1');
    let answers = '';
    socket.on('data', (chunk) => (answers += chunk));
    socket.write('GET /hina.di HTTP/1.1\r\nHost: x\r\nIf-None-Match: *\r\nPrefer: wait=300\r\n\r\n'.repeat(count));
    await expect.poll(() => answers.split('HTTP/1.1 304').length).toBe(count);
    await expect.poll(() => node.metric('hinad_held_requests')).toBe(1);
    socket.destroy();
    await expect.poll(() => node.metric('hinad_held_requests')).toBe(0);
  });
});

test('an HTTP/1.0 client gets a length, no chunks and no gzip', async () => {
  const { url } = await startDaemon(folderOf());
  const socket = connect(new URL(url).port, '127.0.0.1');
  socket.write('GET /hina.di HTTP/1.0\r\n\r\n');
  const answer = await readAll(socket);
  expect(answer).toMatch(/Content-Length: \d+\r\n.*?\r\n\r\nHINA\/2.2beta/s);
  expect(answer).not.toMatch(/Transfer-Encoding|Content-Encoding/i);
});
