import { pathToFileURL } from 'node:url';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { Fetcher } from '../../src/fetch/fetcher.ts';
import { checkAddress, classifyAddress } from '../../src/fetch/guard.ts';
import { Pauses } from '../../src/fetch/pauses.ts';
import { DAY, HOUR, http } from '../support/blocks.js';
import { allowing, at, read } from '../support/fetch.js';
import { tempFolder } from '../support/folder.js';
import { hang, redirect, startMock } from '../support/mock.js';
import { travel } from '../support/node.js';

test('the User-Agent names the node, unless the source has its own', async () => {
  const mock = await startMock({ '/': 'ok' });
  const fetcher = new Fetcher({}, 'http://node.example.jp/');
  await fetcher.read(at(mock.url()));
  await fetcher.read(at(mock.url(), { headers: { 'user-agent': 'Mine' } }));
  expect(mock.requests.map(({ headers }) => headers['user-agent'])).toEqual([
    expect.stringMatching(/^hinad\/\S+ \(\+http:\/\/node\.example\.jp\/\)$/),
    'Mine',
  ]);
});

describe('validators', () => {
  const headers = { etag: 'no quotes', 'last-modified': 'Sunday, 01-Mar-26 00:00:00 GMT' };

  test('go back exactly as they came, but not for ever', async () => {
    const mock = await startMock({
      '/': (request) => (request.headers['if-none-match'] ? { status: 304 } : { headers, body: 'v' }),
    });
    const fetcher = new Fetcher();
    const { validators } = await fetcher.fetch(at(mock.url()));
    expect((await fetcher.fetch(at(mock.url()), { validators })).body).toBeUndefined();
    expect(mock.requests[1].headers).toMatchObject({
      'if-none-match': headers.etag,
      'if-modified-since': headers['last-modified'],
    });
    travel(DAY + HOUR);
    expect((await fetcher.fetch(at(mock.url()), { validators })).body.toString()).toBe('v');
  });

  test('go only to the address that gave them', async () => {
    const file = (request) => (request.headers['if-none-match'] ? { status: 304 } : { headers, body: request.url });
    const mock = await startMock({ '/': redirect('/a#one'), '*': file });
    const { validators } = await new Fetcher().fetch(at(mock.url()));
    const again = async (path, known = validators) =>
      (await new Fetcher().fetch(at(mock.url(path)), { validators: known, wait: 1000 })).body?.toString();
    mock.routes['/'] = redirect('/a#two');
    expect(await again('/')).toBeUndefined();
    mock.routes['/'] = redirect('/b');
    expect([await again('/'), await again('/moved')]).toEqual(['/b', '/moved']);
    expect(await again('/a', { ...validators, url: undefined })).toBe('/a');
    const asked = mock.requests.filter(({ headers }) => headers['if-modified-since'] ?? headers.prefer);
    expect(asked.map(({ path }) => path)).toEqual(['/a']);
  });

  test('are renewed one by one by a 304, which does not put off the daily fetch', async () => {
    const mock = await startMock({ '/': { headers, body: 'v' } });
    const { validators } = await new Fetcher().fetch(at(mock.url()));
    const renewedBy = async (fresh) => {
      mock.routes['/'] = { status: 304, headers: fresh };
      return (await new Fetcher().fetch(at(mock.url()), { validators })).validators;
    };
    travel(HOUR);
    const [now, farAhead] = [http(Date.now()), http(Date.now() + 7000 * DAY)];
    expect(await renewedBy({ etag: 'W/"b"' })).toEqual({ ...validators, etag: 'W/"b"' });
    expect(await renewedBy({ 'last-modified': now })).toEqual({ ...validators, lastModified: now });
    expect(await renewedBy({ etag: '', 'last-modified': farAhead })).toEqual(validators);
  });

  test('leave out a date that is stuck in the future', async () => {
    const mock = await startMock({ '/': { headers: { 'last-modified': http(Date.now() + 7000 * DAY) } } });
    expect((await new Fetcher().fetch(at(mock.url()))).validators.lastModified).toBeUndefined();
  });
});

describe('redirects', () => {
  test('only a permanent one is reported', async () => {
    const mock = await startMock({ '/old': redirect('/new', 301), '/new': redirect('/today'), '/today': 'ok' });
    expect(await new Fetcher().read(at(mock.url('/old')))).toMatchObject({
      url: mock.url('/today'),
      movedTo: mock.url('/new'),
    });
    expect((await new Fetcher().read(at(mock.url('/new')))).movedTo).toBeUndefined();
  });

  test('stop at 10', async () => {
    const mock = await startMock({ '/0': 'ok', '*': (request) => redirect(`/${request.url.slice(1) - 1}`) });
    expect(await read(mock.url('/10'))).toBe('ok');
    await expect(read(mock.url('/11'))).rejects.toThrow(/limit of 10/);
  });

  test('carry credentials and headers within an origin, and never to another', async () => {
    const other = await startMock({ '/': 'ok' });
    const home = await startMock({ '/': redirect('/next'), '/next': redirect(other.url()) });
    const access = at(home.url().replace('//', '//me:p%40ss@'));
    access.headers['x-token'] = 'secret';
    await new Fetcher(allowing(`127.0.0.1:${other.port}`)).read(access);
    expect(home.requests[1].headers).toMatchObject({ authorization: `Basic ${btoa('me:p@ss')}`, 'x-token': 'secret' });
    expect(Object.keys(other.requests[0].headers).filter((name) => /authorization|token/.test(name))).toEqual([]);
  });
});

test('a connection is used again, and one that the server drops meanwhile costs no failure', async () => {
  const uses = new Map();
  const route = ({ socket }) => {
    uses.set(socket, (uses.get(socket) ?? 0) + 1);
    return uses.get(socket) < 3 ? 'ok' : void socket.destroy();
  };
  const mock = await startMock({ '/': route });
  for (let count = 0; count < 8; count++) expect(await read(mock.url())).toBe('ok');
  expect(Math.max(...uses.values())).toBe(3);
});

test('a server that sends a body after HEAD, or a length with 304, is understood', async () => {
  const raw =
    (text) =>
    ({ socket }) =>
      void socket.write(text);
  const mock = await startMock({
    '/head': raw('HTTP/1.1 200 OK\r\nContent-Length: 4\r\n\r\nbody'),
    '/same': raw('HTTP/1.1 304 Not Modified\r\nContent-Length: 4\r\n\r\n'),
  });
  expect((await new Fetcher().fetch(at(mock.url('/head')), { method: 'HEAD' })).headers['content-length']).toBe('4');
  expect(
    (
      await new Fetcher().fetch(at(mock.url('/same')), {
        validators: { url: mock.url('/same'), etag: '"a"', fetchedAt: Date.now() },
      })
    ).body,
  ).toBeUndefined();
});

test.each(['/%A4%A2?q=%82%A0', '/100%', '/?a=b+c&d=%20&e'])('the address %s is asked for as it is', async (path) => {
  expect(await read((await startMock({ '*': ({ url }) => url })).url(path))).toBe(path);
});

test('junk after a whole body is passed over', async () => {
  const route = ({ socket }) => void socket.write('HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\nok<!-- 0.2 s -->');
  expect(await read((await startMock({ '/': route })).url())).toBe('ok');
});

describe('a bad server', () => {
  test('that switches protocols has failed', async () => {
    const route = { status: 101, headers: { connection: 'upgrade', upgrade: 'other' } };
    await expect(read((await startMock({ '/': route })).url())).rejects.toThrow(/answered 101/);
  });

  test.each([
    ['never answers', hang],
    ['never finishes', (_, response) => void response.write('more')],
  ])('that %s meets one deadline', async (_, route) => {
    await expect(read((await startMock({ '/': route })).url(), { timeout: 200 })).rejects.toThrow(
      /did not finish within 200ms/,
    );
  });

  test('that cuts its body off has failed', async () => {
    const cut = (_, response) =>
      void response.writeHead(200, { 'content-length': 100 }).write('part', () => response.destroy());
    await expect(read((await startMock({ '/': cut })).url())).rejects.toThrow(/cut off/);
  });

  test.each([
    ['announces', (_, response) => void response.writeHead(200, { 'content-length': 4096 }).write('x')],
    ['streams', (_, response) => void response.write(Buffer.alloc(4096))],
    ['packs', gzipSync(Buffer.alloc(4096))],
  ])('that %s too much is refused before the end', async (_, route) => {
    await expect(read((await startMock({ '/': route })).url(), { maxSize: 1024 })).rejects.toThrow(
      /size limit of 1 KiB/,
    );
  });
});

test.each([
  [429, () => '120', 'host'],
  [503, () => http(Date.now() + 120_000), 'URL'],
])('Retry-After on %i is kept to', async (status, retryAfter, scope) => {
  const mock = await startMock({ '/busy': { status, headers: { 'retry-after': retryAfter() } }, '/other': 'ok' });
  const fetcher = new Fetcher();
  const attempt = (path) =>
    fetcher.read(at(mock.url(path))).then(
      () => 'ok',
      ({ message }) => message,
    );
  expect(await attempt('/busy')).toMatch(String(status));
  expect(await attempt('/busy')).toMatch(/asked us to wait/);
  expect(await attempt('/other')).toMatch(scope === 'host' ? /asked us to wait/ : /ok/);
  travel(121_000);
  mock.routes['/busy'] = 'ok';
  expect(await attempt('/busy')).toBe('ok');
});

test('a Retry-After of years is capped at a day', async () => {
  const mock = await startMock({ '/': { status: 429, headers: { 'retry-after': '999999999' } } });
  expect((await read(mock.url()).catch((error) => error)).notBefore).toBeLessThanOrEqual(Date.now() + DAY);
});

test('a pause keeps its length when the clock is set back, in the store too', async () => {
  const [stored, url] = [new Map(), new URL('http://busy.example/')];
  const pauses = new Pauses(new Map(), async (scope, until) => void stored.set(scope, until));
  await pauses.note(url, 429, '120');
  travel(-9 * HOUR);
  await expect(pauses.check(url)).rejects.toThrow(/asked us to wait/);
  travel(121_000);
  await expect(pauses.check(url)).resolves.toBeUndefined();
  expect(stored.get(url.host)).toBeLessThan(Date.now());
});

test('a stored pause that is longer than any we keep is void', async () => {
  const pauses = new Pauses(new Map([['busy.example', Date.now() + 365 * DAY]]));
  await expect(pauses.check(new URL('http://busy.example/'))).resolves.toBeUndefined();
});

test('one host gets two requests at a time, held ones aside, and keeps no other host waiting', async () => {
  const open = [];
  const [slow, quick] = [
    await startMock({ '*': (_, response) => void open.push(response) }),
    await startMock({ '/': 'ok' }),
  ];
  const fetches = [1, 2, 3].map((number) => read(slow.url(`/${number}`)));
  const held = new Fetcher().fetch(at(slow.url('/held')), {
    wait: 5000,
    validators: { url: slow.url('/held'), etag: '"a"', fetchedAt: Date.now() },
  });
  await expect.poll(() => open.length).toBe(3);
  expect(await read(quick.url())).toBe('ok');
  expect(slow.requests.map(({ path }) => path).sort()).toEqual(['/1', '/2', '/held']);
  slow.routes['*'] = 'late';
  for (const response of open) response.end('early');
  expect(await Promise.all([...fetches, held.then(() => 'held')])).toEqual(['early', 'early', 'late', 'held']);
});

describe('the address guard', () => {
  test.each(['127.0.0.1', 'localhost', '0x7f.1', '[::ffff:127.0.0.1]'])(
    'stops a redirect to another origin at %s',
    async (host) => {
      const inner = await startMock({ '/': 'secret' });
      const outer = await startMock({ '/': redirect(`http://${host}:${inner.port}/`) });
      await expect(read(outer.url())).rejects.toThrow(/not public \(loopback\) and not in network.allowPrivate/);
      expect(inner.requests).toEqual([]);
    },
  );

  test('is not passed by a connection that another source left open', async () => {
    const inner = await startMock({ '/': 'secret' });
    const url = `http://localhost:${inner.port}/`;
    const outer = await startMock({ '/': redirect(url) });
    await read(url);
    await expect(read(outer.url())).rejects.toThrow(/not public/);
  });

  test('holds behind a proxy too', async () => {
    const [inner, outer] = [await startMock(), await startMock()];
    const proxy = await startMock({ [outer.url()]: redirect(inner.url()), '*': 'secret' });
    await expect(read(outer.url(), { proxy: proxy.url() })).rejects.toThrow(/not public/);
  });

  test('lets through what allowPrivate lists, and no other port', async () => {
    const inner = await startMock({ '/': 'ok' });
    const outer = await startMock({ '/': redirect(inner.url()) });
    expect(await read(outer.url(), allowing('127.0.0.0/8'))).toBe('ok');
    await expect(read(outer.url(), allowing(`127.0.0.1:${outer.port}`))).rejects.toThrow(/not public/);
  });

  test('lets no stranger lead to a file', async () => {
    const folder = tempFolder({ secret: 'secret' });
    const url = pathToFileURL(folder.path('secret')).href;
    const mock = await startMock({ '/': redirect(url) });
    await expect(read(mock.url())).rejects.toThrow(/no http or https address/);
    await expect(new Fetcher().read(at(mock.url()), { url })).rejects.toThrow(/local file/);
    expect(
      (await new Fetcher(allowing(pathToFileURL(folder.root).href)).read(at(mock.url()), { url })).body.toString(),
    ).toBe('secret');
  });

  // These are only classified. No connection is made.
  test.each([
    ['93.184.216.34', 'public'],
    ['2606:2800:220:1::1', 'public'],
    ['10.1.2.3', 'private'],
    ['172.31.0.1', 'private'],
    ['192.168.0.1', 'private'],
    ['169.254.0.1', 'link-local'],
    ['100.64.0.1', 'carrier-grade-nat'],
    ['0.0.0.0', 'unspecified'],
    ['::1', 'loopback'],
    ['fe80::1', 'link-local'],
    ['fd00::1', 'unique-local'],
    ['::ffff:10.0.0.1', 'private'],
    ['64:ff9b::a00:1', 'private'],
  ])('%s is %s', (address, range) => {
    expect(classifyAddress(address)).toBe(range);
  });

  test('a listed host name admits that name alone', () => {
    const check = (host) => () =>
      checkAddress(new URL(`http://${host}/`), '192.168.0.2', allowing('nas.lan').allowPrivate);
    expect(check('nas.lan')).not.toThrow();
    expect(check('other.lan')).toThrow(/private/);
  });
});
