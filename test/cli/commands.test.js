import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { createProgram } from '../../src/cli/program.ts';
import { loadSettings } from '../../src/config/settings.ts';
import { block, diText, fieldsOf, http, ORIGIN, page, urlsOf } from '../support/blocks.js';
import { post, rss } from '../support/feeds.js';
import { nodeFolder, tempFolder } from '../support/folder.js';
import { html, startMock } from '../support/mock.js';
import { hinadIn } from '../support/process.js';

test('every command has help with an example', () => {
  const program = createProgram();
  for (const command of [program, ...program.commands]) {
    let help = '';
    command.configureOutput({ writeOut: (text) => (help += text) }).outputHelp();
    expect(help).toMatch(/Example:\n.*hinad /);
  }
});

test.each([
  [['--version'], 0, /^\d+\.\d+\.\d+\n$/],
  [['sevre'], 2, /Did you mean serve/],
  [['merge', 'a.di', '--now', 'soon'], 2, /Give a date/],
  [['sync'], 2, /run: hinad init/],
  [['sync', '--config', 'wrong.yaml'], 2, /^hinad: wrong.yaml:1: peer: unknown key; did you mean "peers"\?\n$/],
  [['check', 'none.di'], 1, /^hinad: none.di: no such file or folder\n$/],
])('hinad %j ends with %i', async (args, status, message) => {
  const result = await hinadIn(tempFolder({ 'wrong.yaml': 'peer: []' }), ...args);
  expect([result.status, result.stdout + result.stderr]).toEqual([status, expect.stringMatching(message)]);
});

test("a new operator's first minutes", async () => {
  const folder = tempFolder({ 'hoshi.di': diText(page(1)) });
  const run = (...args) => hinadIn(folder, ...args, '--config', 'site/hinad.yaml');
  await hinadIn(folder, 'init', 'site');
  expect(await run('sync')).toMatchObject({ status: 0, stderr: expect.stringContaining('hinad add URL') });
  await run('add', 'hoshi.di');
  const advice = /run: hinad (.*)/.exec((await run('sync')).stderr)[1];
  expect((await run('trust')).stdout).toMatch(/untrusted +1 +http:\/\/origin.example.jp\/ +hoshi/);
  await hinadIn(folder, ...advice.split(' '));
  await run('sync');
  expect(urlsOf(folder.read('site/public/hina.di'))).toEqual(['http://page.example.jp/1']);

  const settings = folder.read('site/hinad.yaml');
  expect(settings).toContain('# Pages to check.');
  expect((await hinadIn(folder, 'init', 'site')).stderr).toContain('Kept');
  expect(folder.read('site/hinad.yaml')).toBe(settings);
  expect((await run('key')).stdout).toMatch(/^ed25519:[\w-]{43}\n$/);
});

test("a stranger's origin stays text in the suggested command and on the terminal", async () => {
  const origin = "http://a.example.jp/$(x)';\u009b2J";
  const { stderr } = await hinadIn(
    tempFolder({ 'a.di': diText(block({ 'Authorized-url': origin })) }),
    'merge',
    'a.di',
  );
  expect(stderr).toContain("hinad trust allow 'http://a.example.jp/$(x)'\\''; 2J'");
  expect(stderr).not.toContain('\u009b');
});

test('explain tells who sent each block and why it lost, and status counts them', async () => {
  const files = {
    'a.di': diText(block()),
    'b.di': diText(block({ 'Last-Modified': http(1e12) }), block({ Expires: http(0) })),
  };
  const folder = nodeFolder({ peers: ['a.di', 'b.di', 'gone.di'] }, files);
  expect(await hinadIn(folder, 'sync')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('gone: no such file'),
  });
  expect((await hinadIn(folder, 'explain', 'HTTP://page.example.jp/index.html')).stdout.match(/^From.*/gm)).toEqual([
    'From a, line 4: published',
    'From b, line 4: dropped (superseded): the winner has a later Last-Modified',
    'From b, line 10: dropped (expired): its Expires has passed',
  ]);
  expect(JSON.parse((await hinadIn(folder, 'status', '--json')).stdout).sources).toMatchObject([
    { published: 1 },
    { dropped: { superseded: 1, expired: 1 } },
    { state: 'failing' },
  ]);
});

describe('merge', () => {
  const files = {
    'trust.yaml': { allow: [{ url: ORIGIN, via: ['a', 'b'] }] },
    'a.di.gz': gzipSync(diText(page(1, { Title: '日記' }), page(2, { Expires: http(2e12) }))),
    'bad.di': '<html>',
  };

  test('takes files and URLs, reports what it dropped, and goes on past a bad input', async () => {
    const mock = await startMock({
      '/b.lirs': `LIRS,2000000000,2000000000,0,0,http://page.example.jp/3,T,0,${ORIGIN},`,
    });
    const folder = tempFolder(files);
    const { status, bytes, stderr } = await hinadIn(
      folder,
      'merge',
      'a.di.gz',
      'bad.di',
      mock.url('/b.lirs'),
      '--trust',
      'trust.yaml',
      '--now',
      '2033-05-19',
      '--charset',
      'UTF-8',
      '--report',
      'r.json',
    );
    expect([status, stderr]).toEqual([1, expect.stringContaining('bad.di: it looks like an HTML page')]);
    expect(fieldsOf(bytes.toString())).toMatchObject([{ Authorized: 'LIRS' }, { Title: '日記' }]);
    expect(JSON.parse(folder.read('r.json'))).toEqual({
      published: 2,
      dropped: [{ source: 'a.di.gz', line: 11, url: 'http://page.example.jp/2', reason: 'expired' }],
    });
  });

  test.each([
    [['--format', 'lirs'], /^LIRS,/],
    [['--format', 'hina-txt'], /^<!--HINA_OK/],
    [['--self', ORIGIN], /2 own/],
    [['--max-size', '200'], /size limit of 200 bytes/],
  ])('%j', async (flags, expected) => {
    const { stdout, stderr } = await hinadIn(tempFolder(files), 'merge', 'a.di.gz', '--trust', 'trust.yaml', ...flags);
    expect(stdout + stderr).toMatch(expected);
  });
});

describe('check', () => {
  test('names problems by line', async () => {
    const { status, stdout } = await hinadIn(
      tempFolder({ 'a.di': diText(block({ Expires: 'soon' }), block({ URL: undefined })) }),
      'check',
      'a.di',
    );
    expect([status, ...stdout.split('\n')]).toEqual([
      1,
      'a.di: Hina-Di in euc-jp, 2 blocks, 2 problems',
      'a.di:9: warning: Expires is not a date: "soon"',
      'a.di:11: error: the block has no URL',
      '',
    ]);
  });

  test('--json shows what was read of a feed', async () => {
    const { stdout } = await hinadIn(tempFolder({ feed: rss([post(1)]) }), 'check', 'feed', '--json');
    expect(JSON.parse(stdout)).toMatchObject({
      format: 'rss',
      charset: 'utf-8',
      problems: [],
      title: 'Blog',
      entries: [
        {
          id: 'urn:post:1',
          url: 'http://blog.example.org/1',
          title: 'Post 1',
          author: null,
          date: '2026-03-01T00:00:00Z',
        },
      ],
    });
  });
});

test('add finds out what an address is, and adds it once', async () => {
  const announcing = (href) => html(`<link rel="alternate" type="application/rss+xml" href="${href}">`);
  const mock = await startMock({
    '/peer': gzipSync(diText(block())),
    '/feed': rss([post(1)]),
    '/blog': announcing('/blog.xml'),
    '/blog.xml': rss([post(2)]),
    '/page': html('<p>a'),
    '/stale': announcing('/gone'),
  });
  const folder = nodeFolder();
  for (const path of ['/peer', '/feed', '/blog', '/page', '/stale', '/page'])
    await hinadIn(folder, 'add', mock.url(path));
  expect(await hinadIn(folder, 'add', mock.url('/gone'))).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/404.*--as/),
  });
  await hinadIn(folder, 'add', mock.url('/gone'), '--as', 'peer');
  expect(
    loadSettings(folder.config).sources.map(({ kind, location }) => `${kind} ${new URL(location).pathname}`),
  ).toEqual(['peer /peer', 'peer /gone', 'page /page', 'page /stale', 'feed /feed', 'feed /blog']);
});
