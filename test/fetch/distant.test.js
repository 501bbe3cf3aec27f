import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { nodeFolder } from '../support/folder.js';
import { html, startMock } from '../support/mock.js';
import { hinad } from '../support/process.js';
import { startHook, startMailServer } from '../support/recipients.js';

const PRELOAD = fileURLToPath(new URL('../support/distant-host.cjs', import.meta.url));
const distant = (url) => url.replace('127.0.0.1', 'distant.test');

test('a distant host whose other address fails is reached by a fetch, a webhook and a mail', async () => {
  const [site, hook] = [await startMock({ '/': html('<p>Beans') }), await startHook()];
  const server = await startMailServer({ authOptional: true, disabledCommands: ['STARTTLS'] });
  const mail = { mail: 'me@example.jp', smtp: `smtp://distant.test:${new URL(server.smtp).port}` };
  const folder = nodeFolder({ pages: [distant(site.url())], notify: [{ url: distant(hook.url) }, mail] });
  const options = { cwd: folder.root, env: { NODE_OPTIONS: `--no-deprecation --require "${PRELOAD}"` } };
  const results = await Promise.all([hinad(['sync'], options), hinad(['notify', '--test'], options)]);
  expect(results).toMatchObject([{ status: 0 }, { status: 0 }]);
  expect([site.requests.length, hook.posts.length, server.mails.length]).toEqual([1, 1, 1]);
});
