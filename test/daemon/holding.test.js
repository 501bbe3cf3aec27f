import { expect, test } from 'vitest';
import { holdsAfter, nextTryAfter } from '../../src/daemon/timing.ts';
import { DAY, diText, page } from '../support/blocks.js';
import { nodeFolder } from '../support/folder.js';
import { startMock } from '../support/mock.js';
import { openNode, startDaemon } from '../support/node.js';

const BODY = diText(page(1));
const offering = (answer, more) => ({ ...answer, headers: { etag: '"a"', 'x-hinad-wait': 300, ...more } });

test.each([
  ['the same bytes at once', undefined, offering({ body: BODY })],
  ['304 at once', undefined, offering({ status: 304 })],
  ['only a claim to have waited', undefined, offering({ status: 304 }, { 'preference-applied': 'wait=50' })],
  ['only a new header', undefined, offering({ body: BODY.replace('\r\n', '\r\nX-Now: 2\r\n') }, { etag: '"b"' })],
  ['news at once', 'offered', offering({ body: diText(page(2)) }, { etag: '"b"' })],
  ['304 after all that it offers', 'offered', offering({ status: 304 }, { 'x-hinad-wait': 0.000001 })],
  ['word that it has no room', 'declined', offering({ status: 304 }, { 'x-hinad-wait': 0 })],
])('when a request to be held gets %s, the hold is %s', async (_, hold, answer) => {
  const mock = await startMock({ '/': offering({ body: BODY }) });
  const { node } = await openNode(nodeFolder({ peers: [mock.url()] }));
  const [state] = node.states.all;
  expect((await node.check(state)).hold).toBe('offered');
  mock.routes['/'] = answer;
  const outcome = await node.check(state, { wait: 50_000 });
  expect([outcome.hold, state.health.failures]).toEqual([hold, 0]);
});

/** The pause after each of a peer's answers. */
function pausesAfter(...holds) {
  const attempt = { startedAt: 0, plan: { next: DAY, interval: DAY }, isPeer: true };
  return holds.map((hold) => {
    const outcome = { result: 'unchanged', hold };
    const pause = nextTryAfter(attempt, outcome, 0, 0);
    attempt.holds = holdsAfter(attempt.holds, outcome);
    return pause;
  });
}

test('a peer that does not hold is left to its schedule, until it does', () => {
  const pauses = pausesAfter('offered', ...Array(5).fill(undefined), 'offered', undefined);
  expect(pauses).toEqual([1000, 2000, 60_000, 600_000, DAY, DAY, 1000, 2000]);
});

test('a peer with no room is asked again soon, however long that lasts', () => {
  const pauses = pausesAfter('offered', ...Array(50).fill('declined'), undefined);
  expect(Math.max(...pauses)).toBeLessThanOrEqual(36_000);
  expect(pauses.at(-2)).toBeGreaterThanOrEqual(24_000);
});

test('a node goes on holding through quick changes, and after its peer restarts', async () => {
  const folder = nodeFolder({ schedule: '100ms', peers: ['a.di'] }, { 'a.di': BODY });
  let peer = await startDaemon(folder);
  const node = await startDaemon(nodeFolder({ schedule: '1y', peers: [new URL('hina.di', peer.url).href] }));
  const SLOW = { timeout: 10_000 };
  for (const number of [2, 3]) {
    folder.write('a.di', diText(page(number)));
    await expect.poll(node.urls, SLOW).toEqual([`http://page.example.jp/${number}`]);
  }
  await expect.poll(() => peer.metric('hinad_held_requests'), SLOW).toBe(1);
  folder.configure({ listen: new URL(peer.url).host, peers: ['a.di'] });
  await peer.stop();
  peer = await startDaemon(folder);
  await expect.poll(() => peer.metric('hinad_held_requests'), SLOW).toBe(1);
});
