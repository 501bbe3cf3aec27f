import { spawn } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { expect, onTestFinished } from 'vitest';
import { en } from '../../src/i18n/en/admin.ts';
import { ja } from '../../src/i18n/ja/admin.ts';
import { loginLink } from '../support/admin.js';
import { page as blockFor, diText } from '../support/blocks.js';
import { inspect, openPage, test } from '../support/browser.js';
import { nodeFolder, tempFolder } from '../support/folder.js';
import { freePorts, html, startMock } from '../support/mock.js';
import { startDaemon, travel } from '../support/node.js';
import { findProgram } from '../support/programs.js';

const DAY = 86_400_000;

test.each([
  ['en', 1280, 'light'],
  ['en', 375, 'dark'],
  ['ja', 1280, 'dark'],
  ['ja', 375, 'light'],
])(
  'a friend is linked, and a page is added, cured and removed (%s, %i px, %s)',
  { timeout: 180_000 },
  async (language, width, colorScheme) => {
    const t = { en, ja }[language];
    const site = await startMock();
    const diary = ['<p>雨。豆を煮て、一日じゅう本を読んだ。', '<p>The beans have come up at last.'];
    const show = (count) =>
      Object.assign(site.routes, {
        '/': html(`<title>そらの日記</title>${diary.join('')}<p>あなたは ${count} 人目のお客様です`),
      });
    show(998);
    const [[port], third] = [await freePorts(1), site.url('/third/')];
    const friend = await startDaemon(
      nodeFolder(
        {
          node: { url: `http://127.0.0.1:${port}/`, name: 'Hoshi' },
          listen: port,
          pages: [site.url('/hoshi')],
          peers: ['a.di'],
        },
        { 'a.di': diText(blockFor(1, { 'Authorized-url': third })) },
      ),
    );
    site.routes['/hoshi'] = html('Stars');
    await friend.daemon.refresh();
    const folder = nodeFolder({ admin: 0, node: { language, name: 'Tsuki' } }, { 'trust/all.yaml': '' });
    const node = await startDaemon(folder);

    const link = await loginLink(folder);
    const { page, complaints } = await openPage(new URL('.', link).href, {
      viewport: { width, height: 700 },
      colorScheme,
    });
    const click = async (role, name) => {
      await Promise.all([
        page.waitForEvent('load'),
        page
          .getByRole(role, { name, exact: typeof name === 'string' })
          .first()
          .click(),
      ]);
    };
    const message = () => page.getByRole('status').innerText();
    await inspect(page, 'login');
    await page.goto(link);
    await inspect(page, 'empty');

    await click('link', t.linkHeading);
    await page.getByLabel(t.fields.friend.label).fill(friend.url);
    await click('button', t.lookUp);
    expect(await page.locator('dl').innerText()).toMatch(/Hoshi.*ed25519:/s);
    await inspect(page, 'link');
    await click('button', t.link);
    await inspect(page, 'friends');
    await click('button', t.offer.look);
    await inspect(page, 'origin');
    await click('button', t.allow);
    expect(await page.locator('#origins li', { hasText: third }).locator('.state').innerText()).toBe(
      t.verdicts.allowed,
    );
    await expect.poll(async () => (await node.urls()).length).toBe(2);

    await click('link', t.add);
    await inspect(page, 'add');
    const bookmarklet = await page.getByRole('link', { name: t.bookmarklet }).getAttribute('href');
    await page.goto(site.url());
    await page.evaluate((href) => Object.assign(document.createElement('a'), { href }).click(), bookmarklet);
    expect(await page.getByLabel(t.fields.url.label).inputValue()).toBe(site.url());
    await click('button', t.add);

    show(999);
    await click('button', t.check);
    expect(await page.locator('ins mark').allInnerTexts()).toEqual(['999']);
    await click('button', /人目/);
    await click('button', t.undo);
    await click('button', /人目/);
    await inspect(page, 'ignored');
    show('1,000');
    await click('button', t.check);
    expect(await message()).toBe(t.results.unchanged);

    travel(2 * DAY);
    diary.splice(1, 1, '<p>The beans have come into flower at last.', '<p>晴れ。支柱を立てた。');
    show('1,001');
    await click('button', t.check);
    expect(await page.locator('[open] ins bdi').allInnerTexts()).toEqual(diary.slice(1).map((line) => line.slice(3)));
    expect(await page.locator('.plot g').count()).toBe(2);
    await inspect(page, 'page');

    await click('link', t.edit);
    await page.getByLabel(t.settings.schedule.label).fill('often');
    await page.getByLabel(t.settings.private.label).check();
    await click('button', t.save);
    expect(await page.locator('[aria-invalid]').getAttribute('name')).toBe('schedule');
    await inspect(page, 'edit');
    await page.getByLabel(t.settings.schedule.label).fill('1d');
    await click('button', t.save);
    expect(JSON.parse(folder.read('hinad.yaml')).pages).toEqual([
      {
        url: site.url(),
        ignoreText: ['(?<place>^あなたは \\d[\\d,.]* 人目のお客様です$)'],
        schedule: '1d',
        private: true,
      },
    ]);

    await click('link', t.move);
    await inspect(page, 'move');
    await page.getByLabel(t.fields.to.label).fill(site.url('/moved'));
    await click('button', t.move);
    await click('link', t.sources);
    await inspect(page, 'list');
    await page.getByRole('searchbox').fill('日記');
    await click('button', t.search);
    await click('link', 'そらの日記');
    await click('link', t.remove);
    await inspect(page, 'remove');
    await click('button', t.remove);
    expect(await page.locator('.rows .name').allInnerTexts()).toEqual(['Hoshi']);

    await click('link', t.friends);
    await click('link', t.unlink);
    await inspect(page, 'unlink');
    await click('button', t.unlink);
    expect([await message(), await node.urls()]).toEqual([expect.stringContaining('Hoshi'), []]);

    await click('button', t.logOut);
    expect(await page.locator('h2').innerText()).toBe(t.refusals.login.title);
    expect(complaints.filter((text) => !/status of (403|404|422)/.test(text))).toEqual([]);
  },
);

test('the bookmarklet arrives logged in from another site, whose forms change nothing', async () => {
  const site = await startMock({ '/': html('Monday') });
  const folder = nodeFolder({ admin: 0 });
  await startDaemon(folder);
  const { page } = await openPage(await loginLink(folder));
  const base = page.url();
  await page.goto(`${base}add`);
  const href = await page.getByRole('link', { name: en.bookmarklet }).getAttribute('href');
  const token = await page.locator('[name=token]').first().inputValue();
  const before = folder.read('hinad.yaml');
  const body = `<a href='${href}'>Bookmarklet</a><form method="post" action="${base}add">
    <input name="token" value="${token}"><input name="url" value="${site.url()}"><button>Send</button></form>`;
  site.routes['/form'] = html(body);
  await page.route('http://other.example/**', (route) => route.fulfill({ contentType: 'text/html', body }));

  await page.goto('http://other.example/?a=1&b=2');
  await page.getByText('Bookmarklet').click();
  expect(await page.getByLabel('Address').inputValue()).toBe('http://other.example/?a=1&b=2');
  // The second is another port of this host, which the cookie is sent from.
  for (const url of ['http://other.example/', site.url('/form')]) {
    await page.goto(url);
    const [response] = await Promise.all([page.waitForResponse(`${base}add`), page.getByText('Send').click()]);
    expect(response.status()).toBe(403);
  }
  expect(folder.read('hinad.yaml')).toBe(before);
});

const nginxPath = findProgram('the test of nginx', 'nginx');

test.skipIf(!nginxPath)('the nginx settings in the docs work, under a sub-path', async () => {
  const site = await startMock({ '/': html('Monday') });
  const folder = nodeFolder({ admin: 0 });
  await startDaemon(folder);
  const [link, [port]] = [new URL(await loginLink(folder)), await freePorts(1)];
  const [, location] = /```nginx\n(.*?)```/s.exec(readFileSync('docs/reference/admin.md', 'utf8'));
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((name) => `${name}_temp_path ${name};`);
  const proxy = tempFolder({
    'nginx.conf': `daemon off; master_process off; pid pid; error_log stderr; events {}
      http { access_log log; ${temporary.join(' ')}
        server { listen 127.0.0.1:${port}; ${location.replaceAll('127.0.0.1:8641', link.host)} } }`,
  });
  const nginx = spawn(nginxPath, ['-p', proxy.root, '-c', 'nginx.conf', '-e', 'stderr'], { stdio: 'ignore' });
  onTestFinished(() => nginx.kill());
  const base = `http://127.0.0.1:${port}/admin/`;
  await expect.poll(async () => (await fetch(base)).status).toBe(403);

  const { page } = await openPage(`${base}login${link.search}`);
  expect([page.url(), await page.context().cookies()]).toMatchObject([base, [{ path: '/admin' }]]);
  await page.getByRole('link', { name: en.addHeading }).click();
  expect(await page.getByRole('link', { name: en.bookmarklet }).getAttribute('href')).toContain(`"${base}add?url="`);
  await page.getByLabel('Address').fill(site.url());
  await page.getByRole('button', { name: 'Add' }).click();
  expect([await page.getByRole('status').innerText(), page.url()]).toEqual([en.added, expect.stringContaining(base)]);
  expect(proxy.read('log')).not.toContain('token');
});
