import { X509Certificate } from 'node:crypto';
import { expect, test } from 'vitest';
import { read, startTunnel } from '../support/fetch.js';
import { nodeFolder, tempFolder } from '../support/folder.js';
import { html, startMock } from '../support/mock.js';
import { openNode } from '../support/node.js';
import { hinad, hinadIn } from '../support/process.js';
import { certificateMaker } from '../support/tls.js';

const make = certificateMaker();
const root = make('root', { isAuthority: true });
const middle = make('middle', { isAuthority: true, issuer: root });
const leaf = make('leaf', { issuer: middle });
const chained = { ...leaf, cert: leaf.cert + middle.cert + root.cert };
const own = make('own');
const named = make('named', { names: 'DNS:site.invalid,DNS:localhost' });
const expired = make('expired', { until: '20010101000000Z' });

const serve = (certificate) => startMock({ '*': 'ok' }, certificate);

test.each([
  ['a self-signed certificate', own, own],
  ['a private root', chained, root],
  ['a private intermediate that is not sent', leaf, middle],
  ["the site's own certificate from a private issuer", leaf, leaf],
])('%s is refused with the cure, and trusted with ca for that source alone', async (_, served, trusted) => {
  const site = await serve(served);
  expect(await read(site.url(), {}, { ca: trusted.path })).toBe('ok');
  await expect(read(site.url())).rejects.toThrow(/To trust it, set ca on the source/);
  await expect(read(site.url(), {}, { ca: named.path })).rejects.toThrow(/set ca/);
  expect(site.requests).toHaveLength(1);
});

test.each([
  [expired, /^the certificate has expired$/],
  [named, /^the certificate is for another host name$/],
])('ca is no cure for a wrong date or name (%#)', async (certificate, message) => {
  await expect(read((await serve(certificate)).url(), {}, { ca: certificate.path })).rejects.toThrow(message);
});

test('ca is not offered for a self-signed certificate that has expired', async () => {
  await expect(read((await serve(expired)).url())).rejects.toThrow(/^the certificate has expired$/);
});

test.each([
  ['extra certificates', { NODE_EXTRA_CA_CERTS: root.path }],
  ["OpenSSL's store", { NODE_OPTIONS: '--use-openssl-ca', SSL_CERT_FILE: root.path }],
])('ca adds to the roots of %s', async (_, env) => {
  const site = await startMock({ '/': html('<p>Hello</p>') }, chained);
  const folder = nodeFolder({ pages: [{ url: site.url(), ca: 'own.pem' }] }, { 'own.pem': own.cert });
  expect((await hinad(['preview', site.url()], { cwd: folder.root, env })).stdout).toContain('Hello');
});

test('the file may be DER, or PEM among other text, and is read again when it changes', async () => {
  const [site, folder] = [await serve(own), tempFolder()];
  const readWith = (content) => read(site.url(), {}, { ca: folder.write('ca', content) });
  expect(await readWith(new X509Certificate(own.cert).raw)).toBe('ok');
  expect(await readWith(Buffer.from(`\ufeff${own.cert}`.replaceAll('\n', '\r'), 'utf16le'))).toBe('ok');
  await expect(readWith(root.cert)).rejects.toThrow(/self-signed/);
  expect(await readWith(`\ufeff${root.cert}# ours\n${own.key}${own.cert}`.replaceAll('\n', '\r\n'))).toBe('ok');
});

test.each([
  [undefined, 'its ca file cannot be read: no such file or folder'],
  ['', 'its ca file holds no certificate in PEM or DER form'],
  [own.key, 'its ca file holds no certificate in PEM or DER form'],
  [own.cert + root.cert.slice(0, 200), 'its ca file holds a damaged certificate'],
])('a bad file (%#) fails its source, and only check names it', async (content, message) => {
  const site = await serve(own);
  const folder = nodeFolder({ feeds: [{ url: site.url(), ca: 'hidden.pem' }] });
  if (content !== undefined) folder.write('hidden.pem', content);
  expect((await (await openNode(folder)).round()).source().error).toBe(message);
  const { status, stdout } = await hinadIn(folder, 'check', 'hinad.yaml');
  expect([status, stdout]).toEqual([1, expect.stringMatching(new RegExp(`${message} .*hidden.pem`))]);
});

test('ca works through a proxy, where the certificate must still be for the site', async () => {
  const [byAddress, byName] = [await serve(own), await serve(named)];
  const through = async (site, url, ca) => read(url, { proxy: (await startTunnel(site)).url() }, { ca });
  expect(await through(byAddress, byAddress.url(), own.path)).toBe('ok');
  expect(await through(byName, 'https://site.invalid/', named.path)).toBe('ok');
  await expect(through(byAddress, byAddress.url())).rejects.toThrow(/self-signed. To trust it, set ca/);
  await expect(through(byName, byName.url(), named.path)).rejects.toThrow(/another host name/);
});

test("a proxy's own certificate is told apart from the site's, and has the same cure", async () => {
  const site = await serve(own);
  const proxy = (await startTunnel(site, own)).url();
  await expect(read(site.url(), { proxy })).rejects.toThrow(/^the proxy failed: the certificate is self-signed/);
  expect(await read(site.url(), { proxy }, { ca: own.path })).toBe('ok');
});

test('the feeds of a live list take its ca and its proxy', async () => {
  const site = await startMock({ '/feed': '<rss version="2.0"><channel><title>t</title></channel></rss>' }, named);
  site.routes['/'] = '<opml><body><outline xmlUrl="https://site.invalid/feed"/></body></opml>';
  const list = { url: 'https://site.invalid/', ca: named.path, proxy: (await startTunnel(site)).url() };
  const node = await (await openNode(nodeFolder({ feeds: [list] }))).round();
  expect(node.source(1)).toMatchObject({ url: 'https://site.invalid/feed', state: 'ok' });
});

test('sloppy HTTP is taken over TLS too', async () => {
  const route = ({ socket }) => void socket.write('HTTP/1.1 200 OK\nContent-Length: 2\n\nok');
  expect(await read((await startMock({ '/': route }, own)).url(), {}, { ca: own.path })).toBe('ok');
});
