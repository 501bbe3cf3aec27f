import { expect, onTestFinished, test, vi } from 'vitest';
import { Job } from '../../src/daemon/job.ts';
import { diText, HOUR } from '../support/blocks.js';
import { nodeFolder } from '../support/folder.js';
import { startMock } from '../support/mock.js';
import { startDaemon, travel } from '../support/node.js';

const SLOW = { timeout: 8000 };

test.each([
  ['a duration', '1s', diText()],
  ['cron text', '* * * * * *', diText()],
  ['a back-off', '1y', { status: 500 }],
  ['Retry-After', '1y', { status: 429, headers: { 'retry-after': '2' } }],
])('a wait for %s keeps its length when the clock is set back', async (_, schedule, answer) => {
  const mock = await startMock({ '/': answer });
  await startDaemon(nodeFolder({ schedule, peers: [mock.url()] }));
  const asked = mock.requests.length;
  travel(-9 * HOUR);
  await expect.poll(() => mock.requests.length, SLOW).toBeGreaterThan(asked + 1);
});

test('checks go on when the clock is set back during one', async () => {
  const mock = await startMock({
    '/': () => {
      if (mock.requests.length === 1) travel(-9 * HOUR);
      return diText();
    },
  });
  await startDaemon(nodeFolder({ schedule: '100ms', peers: [mock.url()] }));
  await expect.poll(() => mock.requests.length).toBeGreaterThan(2);
});

test('the status follows a clock that is set back', async () => {
  const node = await startDaemon(nodeFolder({ schedule: '1h', peers: ['a.di'] }, { 'a.di': diText() }));
  travel(-9 * HOUR);
  const ahead = async (field) => Date.parse((await node.status()).sources[0][field]) - Date.now();
  await expect.poll(() => ahead('nextTry'), SLOW).toBeLessThanOrEqual(HOUR);
  expect(await ahead('nextTry')).toBeGreaterThan(HOUR / 2);
  expect(await ahead('lastSuccess')).toBeLessThanOrEqual(0);
});

test('a job that waits for a time runs when the clock is set', async () => {
  const work = vi.fn(async () => {});
  const job = new Job(work, () => {});
  onTestFinished(() => job.stop());
  job.triggerAt(Date.now() + HOUR);
  travel(-9 * HOUR);
  await expect.poll(() => work.mock.calls.length, SLOW).toBe(1);
});
