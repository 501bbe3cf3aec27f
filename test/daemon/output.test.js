import { expect, onTestFinished, test, vi } from 'vitest';
import { loadNodeSetup } from '../../src/cli/setup.ts';
import { Job } from '../../src/daemon/job.ts';
import { AntennaNode } from '../../src/node/node.ts';
import { runRound } from '../../src/node/round.ts';
import { diText, HOUR, http, page } from '../support/blocks.js';
import { post, rss } from '../support/feeds.js';
import { nodeFolder } from '../support/folder.js';
import { startDaemon, travel } from '../support/node.js';

const SLOW = { timeout: 8000 };

/** A daemon that has written `output`, and then taken a renewal. */
async function afterRenewal(lifetime = 6 * HOUR) {
  const now = Date.now();
  const checkedAt = (time) => diText(page(1, { 'Last-Modified-Detected': http(time), Expires: http(time + lifetime) }));
  const folder = nodeFolder(
    { output: 'out', peers: ['a.di', 'b.di'], feeds: ['feed.xml'] },
    { 'a.di': checkedAt(now - HOUR), 'b.di': diText(page(2)), 'feed.xml': rss([post(1)]) },
  );
  // After a round, the start finds no news, and so has one delivery.
  const first = await AntennaNode.open(loadNodeSetup({ config: folder.config }), () => {});
  await runRound(first).finally(() => first.close());
  const deliver = vi.spyOn(AntennaNode.prototype, 'deliver');
  onTestFinished(() => deliver.mockRestore());
  const node = await startDaemon(folder);
  await expect.poll(() => deliver.mock.settledResults[0]?.type, SLOW).toBe('fulfilled');
  deliver.mockClear();

  folder.write('a.di', checkedAt(now));
  await node.daemon.refresh();
  await expect.poll(() => node.text('hina.di'), SLOW).toContain(http(now));
  return { folder, node, deliver, isWritten: () => folder.read('out/hina.di').includes(http(now)) };
}

const changing =
  (name, text) =>
  ({ folder, node }) =>
    folder.write(name, text) && node.daemon.refresh();

test.each([
  ['a changed page', changing('b.di', diText(page(2, { 'Last-Modified': http(Date.now() - HOUR) })))],
  ['a page in place of another', changing('b.di', diText(page(3)))],
  ["a feed's older entry", changing('feed.xml', rss([post(1), post(0)]))],
  ['a source that fails', changing('b.di', '<html>Gone</html>')],
  ['an edit', ({ folder, node }) => folder.configure({ node: { name: 'Other' } }) && node.daemon.reload()],
  ['a step of the clock', () => travel(-HOUR / 6)],
  ['the stop', ({ node }) => node.stop()],
])('a renewal waits to be written to output until %s', async (_, act) => {
  const renewal = await afterRenewal();
  expect(renewal.deliver).not.toHaveBeenCalled();
  await act(renewal);
  await expect.poll(renewal.isWritten, SLOW).toBe(true);
});

test('a renewal is written before the block that it replaces expires', async () => {
  const { isWritten } = await afterRenewal(HOUR + 5000);
  await expect.poll(isWritten, SLOW).toBe(true);
});

test('what is no news waits for half an hour at most', async () => {
  const triggerAt = vi.spyOn(Job.prototype, 'triggerAt');
  onTestFinished(() => triggerAt.mockRestore());
  await afterRenewal();
  const minutes = triggerAt.mock.calls.map(([time]) => Math.round((time - Date.now()) / 60_000));
  expect(minutes).toContain(30);
});
