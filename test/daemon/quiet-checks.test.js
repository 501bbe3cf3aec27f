import { expect, test } from 'vitest';
import { withStore } from '../../src/node/inspect.ts';
import { nodeFolder } from '../support/folder.js';
import { html, startMock } from '../support/mock.js';
import { startDaemon } from '../support/node.js';
import { hinad } from '../support/process.js';

test('quiet checks of a page reach the store when the status is asked for, and at the stop', async () => {
  const mock = await startMock({ '/': html('<p>Beans') });
  const folder = nodeFolder({ schedule: '50ms', pages: [mock.url()] });
  const node = await startDaemon(folder);
  const [state] = node.daemon.node.states.all;
  const stored = () => withStore(folder.path('data'), async (store) => (await store.load(state.source.id)).health);
  async function twoChecks() {
    const count = () => node.metric('hinad_fetches_total{kind="page",result="unchanged"}');
    const before = await count();
    await expect.poll(count, { timeout: 8000 }).toBeGreaterThan(before + 1);
    return state.health.lastSuccess;
  }

  await twoChecks();
  const first = await stored();
  const shown = await twoChecks();
  expect(await stored()).toEqual(first);
  await hinad(['status', '--config', folder.config]);
  expect((await stored()).lastSuccess).toBeGreaterThanOrEqual(shown);

  const last = await twoChecks();
  await node.stop();
  expect((await stored()).lastSuccess).toBeGreaterThanOrEqual(last);
});
