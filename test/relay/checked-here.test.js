import { expect, test } from 'vitest';
import { block, diText, HOUR, http } from '../support/blocks.js';
import { nodeFolder } from '../support/folder.js';
import { html, startMock } from '../support/mock.js';
import { openNode, startDaemon } from '../support/node.js';
import { hinadIn } from '../support/process.js';

/** A peer has just seen a change that is newer than any that we can find. */
async function folderWith(...entries) {
  const site = await startMock({ '/': html('<main>Text of 2026-03-01</main>\n<p>End</p>') });
  const soon = http(Date.now() + HOUR / 2);
  const peer = diText(block({ URL: site.url('/index.html'), 'Last-Modified': soon, 'Last-Modified-Detected': soon }));
  const pages = entries.map((rules) => ({ url: site.url(), ...rules }));
  return { site, folder: nodeFolder({ peers: ['a.di'], pages }, { 'a.di': peer }) };
}

test.each([
  [[{ select: 'main' }], true],
  [[{ ignore: ['p'] }], true],
  [[{ ignoreText: ['End'] }], true],
  [[{ changes: 'added' }], true],
  [[{ select: 'main' }, {}], true],
  [[{}], false],
  [[{ always: true }], false],
  [[{ select: 'main', method: 'remote' }], false],
])("with the entries %j for a page, a peer's block is dropped: %s", async (entries, isDropped) => {
  const node = await (await openNode((await folderWith(...entries)).folder)).round();
  expect(node.source().dropped).toEqual(isDropped ? { 'checked-here': 1 } : {});
  expect((await node.json('api/pages')).pages).toMatchObject([{ own: isDropped }]);
});

test('the metrics, the status page and explain give the reason', async () => {
  const { site, folder } = await folderWith({ select: 'main' });
  const node = await startDaemon(folder);
  await expect.poll(() => node.metric('hinad_dropped_blocks{reason="checked-here"}')).toBe(1);
  expect(await node.text('status')).toContain('checked here by our own rules: 1');
  expect((await hinadIn(folder, 'explain', site.url())).stdout).toContain('dropped (checked-here): the settings have');
});
