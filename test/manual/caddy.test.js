import { execFileSync, spawn } from 'node:child_process';
import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { request } from 'node:https';
import { buffer } from 'node:stream/consumers';
import { gunzipSync } from 'node:zlib';
import { describe, expect, onTestFinished, test } from 'vitest';
import { loginLink } from '../support/admin.js';
import { nodeFolder, tempFolder } from '../support/folder.js';
import { freePorts, html, startMock } from '../support/mock.js';
import { startDaemon } from '../support/node.js';
import { hinadIn } from '../support/process.js';
import { findProgram } from '../support/programs.js';

const caddyPath = findProgram('the tests of the Caddyfile', 'caddy');

/** Runs the shipped file with other addresses, on loopback alone, and with certificates of Caddy's own making. */
async function startCaddy([https, http], addresses) {
  const options = [
    'admin off',
    'local_certs',
    'skip_install_trust',
    'auto_https disable_redirects',
    'default_bind 127.0.0.1',
    `https_port ${https}`,
    `http_port ${http}`,
  ];
  const site = Object.entries(addresses).reduce(
    (text, [shipped, ours]) => text.replaceAll(shipped, ours),
    readFileSync('config/Caddyfile', 'utf8'),
  );
  const home = tempFolder({ Caddyfile: `{\n${options.join('\n')}\n}\n${site}` });
  const place = { cwd: home.root, env: { HOME: home.root, XDG_DATA_HOME: home.root, XDG_CONFIG_HOME: home.root } };

  const { apps } = JSON.parse(execFileSync(caddyPath, ['adapt'], { ...place, stdio: 'pipe' }));
  expect(Object.values(apps.http.servers).flatMap(({ listen }) => listen)).toEqual([`127.0.0.1:${https}`]);
  expect(apps.tls.automation.policies.flatMap(({ issuers }) => issuers)).toEqual([{ module: 'internal' }]);

  const caddy = spawn(caddyPath, ['run'], { ...place, stdio: ['ignore', 'ignore', 'pipe'] });
  const closed = once(caddy, 'close');
  onTestFinished(() => caddy.kill('SIGKILL') && closed);
  let log = '';
  caddy.stderr.on('data', (chunk) => {
    log += chunk;
  });
  await expect.poll(() => log).toContain('certificate obtained successfully');
  return home.path('caddy/pki/authorities/local/root.crt');
}

/** A node behind Caddy that follows one page. `ask` gives a response as it came over the wire. */
async function startPublicNode() {
  const [site, ports] = [await startMock({ '/': html('<title>Diary</title>Monday') }), await freePorts(2)];
  const url = `https://localhost:${ports[0]}/`;
  const folder = nodeFolder({ node: { url, name: 'Hoshi' }, admin: 0, pages: [site.url()] });
  const node = await startDaemon(folder);
  await node.daemon.refresh();
  const ca = await startCaddy(ports, {
    'antenna.example.org': 'localhost',
    '127.0.0.1:8640': new URL(node.url).host,
    '127.0.0.1:8641': new URL(await loginLink(folder)).host,
  });
  const ask = async (path, headers = {}, form = undefined) => {
    const options = { method: form ? 'POST' : 'GET', headers, ca: readFileSync(ca), family: 4, agent: false };
    const sent = request(new URL(path, url), options).end(form && String(new URLSearchParams(form)));
    const [response] = await once(sent, 'response');
    return { status: response.statusCode, headers: response.headers, body: await buffer(response) };
  };
  await expect.poll(async () => (await ask('healthz')).status).toBe(200);
  const retitle = (title) => {
    site.routes['/'] = html(`<title>${title}</title>Tuesday was another day altogether`);
    return node.daemon.refresh();
  };
  return { url, site, folder, node, ca, ask, retitle };
}

describe.skipIf(!caddyPath)('behind the shipped Caddyfile', () => {
  test('documents keep their bytes and validators, a held request waits for news, and the metrics are refused', async () => {
    const { node, ask, retitle } = await startPublicNode();
    for (const name of ['', 'hina.di', 'hina.di.gz', 'atom.xml']) {
      const direct = await node.get(name, { headers: { 'accept-encoding': 'identity' } });
      const { status, headers, body } = await ask(name);
      expect([status, body]).toEqual([200, Buffer.from(await direct.arrayBuffer())]);
      for (const header of ['etag', 'last-modified', 'content-length', 'content-type'])
        expect(headers[header], `${header} of /${name}`).toBe(direct.headers.get(header));
      expect((await ask(name, { 'if-none-match': headers.etag })).status).toBe(304);
      expect((await ask(name, { 'if-modified-since': headers['last-modified'] })).status).toBe(304);
    }
    expect(gunzipSync((await ask('', { 'accept-encoding': 'gzip' })).body)).toEqual(await node.bytes(''));

    const held = ask('hina.di', { 'if-none-match': (await ask('hina.di')).headers.etag, prefer: 'wait=300' });
    await expect.poll(() => node.metric('hinad_held_requests')).toBe(1);
    await retitle('News');
    expect(await held).toMatchObject({ status: 200, headers: { 'preference-applied': 'wait=300' } });
    expect(String((await held).body)).toContain('Title: News');

    for (const path of ['metrics', 'metrics?x=1']) expect((await ask(path)).status).toBe(403);
  });

  test('a second node links, listens, and gets a change as a delta', async () => {
    const { url, node, ca, ask, retitle } = await startPublicNode();
    const folder = nodeFolder({}, { 'trust/all.yaml': { allow: [] } });
    expect(await hinadIn(folder, 'link', url, '--yes', '--ca', ca)).toMatchObject({ status: 0 });
    const friend = await startDaemon(folder);
    await expect.poll(() => node.metric('hinad_held_requests')).toBe(1);

    const { etag } = (await ask('hina.di')).headers;
    const responses = [];
    const note = ({ request: { path }, response }) => path === '/hina.di' && responses.push(response.statusCode);
    subscribe('http.client.response.finish', note);
    onTestFinished(() => unsubscribe('http.client.response.finish', note));
    await retitle('News');
    await expect.poll(friend.blocks).toMatchObject([{ Title: 'News', 'Authorized-url': url }]);
    // A delta that did not apply would be followed by a request for the whole file.
    expect(new Set(responses)).toEqual(new Set([226]));

    expect(await ask('hina.di', { 'if-none-match': etag, 'a-im': 'hina-di-delta' })).toMatchObject({
      status: 226,
      headers: { im: 'hina-di-delta', etag: (await ask('hina.di')).headers.etag },
    });
  });

  test('the admin pages take a login, set a Secure cookie, and save a form', async () => {
    const { url, site, folder, ask } = await startPublicNode();
    expect((await ask('admin')).headers.location).toBe('/admin/');
    const refusal = await ask('admin/');
    expect([refusal.status, String(refusal.body)]).toEqual([403, expect.stringContaining(`--base ${url}admin/`)]);

    const link = (await hinadIn(folder, 'admin', '--base', `${url}admin/`)).stdout.trim();
    const { headers } = await ask(link);
    expect(new URL(headers.location, link).href).toBe(`${url}admin/`);
    expect(headers['set-cookie']).toEqual([expect.stringMatching(/; HttpOnly.*; Secure$/)]);

    const [cookie] = headers['set-cookie'][0].split(';');
    const [, token] = /name="token" value="([^"]*)"/.exec((await ask('admin/add', { cookie })).body);
    site.routes['/other'] = html('Another page');
    const browser = { cookie, origin: new URL(url).origin, 'content-type': 'application/x-www-form-urlencoded' };
    expect((await ask('admin/add', browser, { token, url: site.url('/other') })).status).toBe(303);
    expect(folder.read('hinad.yaml')).toContain(site.url('/other'));
  });
});
