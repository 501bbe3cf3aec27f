import { expect, test } from 'vitest';
import { holdsAfter, nextTryAfter } from '../../src/daemon/next-try.ts';
import { DAY, diText, page } from '../support/blocks.js';
import { nodeFolder } from '../support/folder.js';
import { startMock } from '../support/mock.js';
import { openNode, startDaemon } from '../support/node.js';
import { hinadIn } from '../support/process.js';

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

const ENDINGS = [
  ['a 502', () => ({ status: 502 })],
  ['a 504', () => ({ status: 504 })],
  ['a cut', ({ socket }) => void socket.destroy()],
];

test.each(ENDINGS)('a held request that ends in %s fails only if a plain one does too', async (_, end) => {
  const mock = await startMock({ '/': offering({ body: BODY }) });
  const { node } = await openNode(nodeFolder({ peers: [mock.url()] }));
  const [state] = node.states.all;
  await node.check(state);
  mock.routes['/'] = (request) => (request.headers.prefer ? end(request) : offering({ body: diText(page(2)) }));
  expect(await node.check(state, { wait: 50_000 })).toMatchObject({ result: 'changed', hold: 'cut' });
  mock.routes['/'] = end;
  expect(await node.check(state, { wait: 50_000 })).toMatchObject({ result: 'failed' });
});

test.each([{ status: 404 }, { status: 503, headers: { 'retry-after': 60 } }])('%j is no cut', async (answer) => {
  const mock = await startMock({ '/': offering({ body: BODY }) });
  const { node } = await openNode(nodeFolder({ peers: [mock.url()] }));
  await node.check(node.states.all[0]);
  mock.routes['/'] = answer;
  const { result } = await node.check(node.states.all[0], { wait: 50_000 });
  expect([result, mock.requests.length]).toEqual(['failed', 2]);
});

/** The waits of 1,000 requests through a proxy that ends each after `limit`, and the first after 6 seconds. */
function waitsBehind(limit) {
  let holds = holdsAfter(holdsAfter(undefined, { hold: 'offered' }), { hold: 'cut' }, 6000);
  return Array.from({ length: 1000 }, () => {
    const { wait } = holds;
    holds = holdsAfter(holds, { hold: wait < limit ? 'offered' : 'cut' }, Math.min(wait, limit));
    return wait;
  });
}

test('one cut halves the wait, which soon grows again', () => {
  const waits = waitsBehind(DAY);
  expect([waits[0], waits[15]]).toEqual([3000, 50_000]);
});

test('a proxy that always cuts a long wait is seldom tried with one', () => {
  expect(waitsBehind(30_000).filter((wait) => wait >= 30_000).length).toBeLessThan(8);
});

test('a proxy that cuts even the shortest wait is asked less and less often', () => {
  const pauses = pausesAfter('offered', ...Array(10).fill('cut'));
  expect(pauses[1]).toBe(1000);
  expect(pauses.at(-1)).toBeGreaterThanOrEqual(24_000);
});

test('behind an impatient proxy a node shortens its wait, fails nothing, and says that it is listening', async () => {
  let [version, answerHeld] = [1, undefined];
  const current = () => offering({ body: diText(page(version)) }, { etag: `"${version}"` });
  const mock = await startMock({
    '/': ({ headers: { prefer } }) => {
      if (prefer === 'wait=50') return { status: 504 };
      if (!prefer || version > 1) return version > 1 ? undefined : current();
      return new Promise((resolve) => {
        answerHeld = () => resolve(current());
      });
    },
  });
  const folder = nodeFolder({ peers: [mock.url()] });
  const node = await startDaemon(folder);
  await expect.poll(() => answerHeld).toBeDefined();
  version++;
  answerHeld();
  await expect.poll(node.urls).toEqual(['http://page.example.jp/2']);

  expect((await node.status()).sources[0]).toMatchObject({ state: 'ok', listening: true, nextTry: null });
  expect(await node.text('status')).toContain('listening for news');
  expect((await hinadIn(folder, 'status')).stdout).toMatch(/^ok +peer .* listening /m);
  expect(await node.metric('hinad_fetches_total{kind="peer",result="failed"}')).toBe(0);
  await node.stop();
  expect((await hinadIn(folder, 'status')).stdout).not.toContain('listening');
});
