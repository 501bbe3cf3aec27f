import { pino } from 'pino';
import { expect, onTestFinished, test } from 'vitest';
import { Daemon } from '../../src/daemon/daemon.ts';
import { clientOf } from '../support/client.js';
import { nodeFolder } from '../support/folder.js';
import { startDaemon } from '../support/node.js';

test('an edit that is saved while the node starts is taken up', async () => {
  const folder = nodeFolder();
  // The log is made after the settings are read, and before the store is opened.
  const daemon = await Daemon.start(folder.config, () => {
    folder.configure({ node: { name: 'Edited' } });
    return pino({ level: 'silent' });
  });
  onTestFinished(() => daemon.stop());
  await expect.poll(async () => (await clientOf(daemon.address).status()).node.name).toBe('Edited');
});

test.each([
  ['templates', 'new/a.txt.liquid', '{% if %', 'mended'],
  ['trust', 'new/a.yaml', 'allow: 1', 'allow: []'],
])('mending a file of the new %s that made an edit fail takes the edit up', async (key, file, broken, mended) => {
  const folder = nodeFolder({}, { [file]: broken });
  const node = await startDaemon(folder);
  folder.configure({ [key]: 'new', node: { name: 'Edited' } });
  await expect.poll(async () => (await node.status()).errors.join()).toMatch(/refused/);
  folder.write(file, mended);
  await expect.poll(node.status).toMatchObject({ node: { name: 'Edited' }, errors: [] });
});
