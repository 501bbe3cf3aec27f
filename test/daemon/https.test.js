import { request } from 'node:http';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { nodeFolder } from '../support/folder.js';
import { html, startMock } from '../support/mock.js';
import { spawnDaemon, spawnHinad } from '../support/process.js';
import { certificateMaker } from '../support/tls.js';

const makeCertificate = certificateMaker();
const env = { NODE_OPTIONS: `--require ${fileURLToPath(new URL('../support/named-hosts.cjs', import.meta.url))}` };

/** A node behind a proxy that speaks https under a host name, with a certificate of its own. */
async function startSecureNode(name, page) {
  const certificate = makeCertificate(name, { names: `DNS:${name}.test` });
  const proxy = await startMock({}, certificate);
  const url = `https://${name}.test:${proxy.port}/`;
  const settings = {
    node: { url, name },
    push: true,
    network: { robots: true },
    pages: [{ url: page, excerpt: true }],
  };
  const folder = nodeFolder(settings, { 'trust/all.yaml': '' });
  const node = await spawnDaemon(folder, { env });
  proxy.routes['*'] = (incoming, response) => {
    const onward = request(new URL(incoming.url, node.url), { headers: incoming.headers }, (answer) =>
      answer.pipe(response.writeHead(answer.statusCode, answer.headers)),
    );
    onward.on('error', () => response.destroy()).end();
  };
  await expect.poll(async () => (await node.get('api/node')).status).toBe(200);
  return {
    ...node,
    url,
    folder,
    ca: certificate.path,
    run: (...words) => spawnHinad(words, { cwd: folder.root, env }),
  };
}

test('two nodes link over https, under host names and their own certificates, and a ping crosses the link', async () => {
  const site = await startMock({ '/robots.txt': '', '*': html('<p>Beans') });
  const [hoshi, tsuki] = await Promise.all(
    ['hoshi', 'tsuki'].map((name) => startSecureNode(name, site.url(`/${name}`))),
  );
  expect((await hoshi.run('link', tsuki.url, '--yes')).stderr).toMatch(/self-signed.*--ca FILE/);
  expect((await hoshi.run('link', tsuki.url, '--yes', '--ca', hoshi.ca)).status).toBe(1);

  for (const [node, other] of [
    [hoshi, tsuki],
    [tsuki, hoshi],
  ]) {
    expect((await node.run('link', other.url, '--yes', '--ca', other.ca)).stderr).toContain(
      `Trusted ${other.url} (key ed25519:`,
    );
    await expect.poll(async () => (await node.urls()).sort()).toEqual([site.url('/hoshi'), site.url('/tsuki')]);
  }
  site.routes['/hoshi'] = html('<p>Marrows<p>Beans');
  await hoshi.get(`ping?url=${site.url('/hoshi')}`);
  await expect.poll(() => tsuki.text('')).toContain('Marrows');
});
