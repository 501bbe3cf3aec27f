import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { opml } from '../support/feeds.js';
import { tempFolder } from '../support/folder.js';
import { hinadIn, spawnDaemon } from '../support/process.js';

const settings = (name, charset) =>
  iconv.encode(`listen: 0\nnode:\n  url: http://a.example/\n  name: ${name}\n`, charset);
const WARNING = /hinad\.yaml:4: .*windows-1252 is a guess; save it as UTF-8/;

test('settings in a doubtful charset work, with a warning from check, sync and serve', async () => {
  const folder = tempFolder({
    'hinad.yaml': settings('Journée', 'latin1'),
    'trust/a.yaml': iconv.encode('# été\n', 'latin1'),
  });
  const checked = await hinadIn(folder, 'check', 'hinad.yaml');
  expect(checked).toMatchObject({ status: 0, stdout: expect.stringMatching(WARNING) });
  expect(checked.stdout).toContain('a.yaml:1: warning');
  expect(await hinadIn(folder, 'sync')).toMatchObject({ status: 0, stderr: expect.stringMatching(WARNING) });
  const daemon = await spawnDaemon({ config: folder.path('hinad.yaml') });
  expect(daemon.stderr()).toMatch(WARNING);
  expect(await (await daemon.get('planet.html')).text()).toContain('Journée');
});

test('settings in plain Japanese get no warning', async () => {
  const folder = tempFolder({ 'hinad.yaml': settings('わたしのアンテナ', 'shift_jis') });
  expect((await hinadIn(folder, 'check', 'hinad.yaml')).stdout).toContain('no problems');
});

test('an import tells of a guessed charset, and of each outline that it drops', async () => {
  const folder = tempFolder({
    'config.ini': iconv.encode('[Planet]\nname = Journée\nlink = http://a.example/\n', 'latin1'),
    'list.opml': opml('\n<outline text="Site"/>'),
  });
  const { stderr } = await hinadIn(folder, 'import', 'config.ini', 'list.opml');
  expect(stderr).toMatch(/config\.ini:2: .*is a guess/);
  expect(stderr).toContain('list.opml:2: the outline "Site" has no xmlUrl');
});
