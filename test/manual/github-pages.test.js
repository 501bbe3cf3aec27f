import { spawnSync } from 'node:child_process';
import { generateKeyPairSync } from 'node:crypto';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { stringify } from 'yaml';
import { formatPublicKey } from '../../src/formats/antenna/hina-di/signature.ts';
import { fieldsOf } from '../support/blocks.js';
import { html, startMock } from '../support/mock.js';
import { findProgram, pathOf } from '../support/programs.js';
import { SECRET, startHook } from '../support/recipients.js';
import { startRepository, WORKFLOW } from '../support/workflow.js';

const hasPrograms = ['git', 'gpg'].every((name) => findProgram('the tests of the GitHub workflow', name));

// Debian 12 has no actionlint, so HINAD_REQUIRE_PROGRAMS does not insist on it.
const actionlint = pathOf('actionlint');
if (!actionlint) process.stderr.write(`${WORKFLOW} was not linted: there is no actionlint on the PATH.\n`);

test.skipIf(!actionlint)('actionlint finds no fault in the workflow', () => {
  expect(spawnSync(actionlint, [WORKFLOW], { encoding: 'utf8' })).toMatchObject({ status: 0, stdout: '' });
});

const [RESTORE, CHECK, SAVE] = ['Restore the key and the store', 'Check the sources', 'Save the store'];
const FIRST_RUN = { inputs: { new_store: true } };
const PRIVATE_TEXT = 'Only my family may read this';

function newKey() {
  const { privateKey } = generateKeyPairSync('ed25519');
  return { pem: privateKey.export({ type: 'pkcs8', format: 'pem' }), publicKey: formatPublicKey(privateKey) };
}

/** A repository whose antenna follows a diary, a private page and a page that fails, and that tells a webhook. */
async function startAntenna() {
  const web = await startMock({
    '/diary': html('<title>Diary</title>Monday', { 'last-modified': 'Mon, 05 Jan 2026 09:00:00 GMT' }),
    '/family': html(PRIVATE_TEXT),
  });
  const [hook, key] = [await startHook(), newKey()];
  const filesWith = (changes) => ({
    'hinad.yaml': stringify({
      node: { url: 'https://hoshi.example.jp/antenna/' },
      output: './public',
      pages: [web.url('/diary'), { url: web.url('/family'), private: true }, web.url('/missing')],
      ...changes,
    }),
  });
  const repository = startRepository(filesWith());
  const secrets = { HINAD_SIGNING_KEY: key.pem, HINAD_SECRET_SETTINGS: stringify({ notify: [{ url: hook.url }] }) };
  const published = (name) => readFileSync(join(repository.site, name));
  return {
    ...repository,
    web,
    hook,
    key,
    published,
    configure: (changes, files) => repository.commit({ ...filesWith(changes), ...files }),
    run: (options = {}) => repository.run({ ...options, secrets: { ...secrets, ...options.secrets } }),
    diary: () => fieldsOf(published('hina.di')).find(({ URL }) => URL === web.url('/diary')),
    store: () => repository.git('cat-file', 'blob', 'hinad-store:hinad.sqlite.gpg'),
    write: (text) => Object.assign(web.routes, { '/diary': html(`<title>Diary</title>${text}`) }),
  };
}

const failure = (step, words) => ({ failed: [step], log: expect.stringMatching(new RegExp(`::error::.*${words}`)) });

describe.skipIf(!hasPrograms)('the GitHub workflow', () => {
  test('keeps the key and the dates from run to run, publishes no secret, and stops when the store is lost', async () => {
    const antenna = await startAntenna();
    const { run, git, key, site, published, web } = antenna;
    const first = await run(FIRST_RUN);
    expect(first).toMatchObject({ failed: [], log: expect.stringContaining('/missing') });

    // Now only the store knows the date. A secret may be pasted with other line ends, and a tick replaces no store.
    antenna.write('Monday');
    const second = await run({ ...FIRST_RUN, secrets: { HINAD_SIGNING_KEY: key.pem.trim().replaceAll('\n', '\r\n') } });
    expect(second.failed).toEqual([]);
    expect(antenna.diary()['Last-Modified']).toBe('Mon, 05 Jan 2026 09:00:00 GMT');
    expect(JSON.parse(published('api/node')).key).toBe(key.publicKey);

    const files = readdirSync(site, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
    const readable = Buffer.concat([
      ...files.map(({ parentPath, name }) => {
        const bytes = readFileSync(join(parentPath, name));
        return name.endsWith('.gz') ? gunzipSync(bytes) : bytes;
      }),
      git('cat-file', '--batch', '--batch-all-objects'),
      Buffer.from(first.log + second.log),
    ]);
    for (const secret of [key.pem.split('\n')[1], 'SQLite format', PRIVATE_TEXT, SECRET])
      expect(readable.includes(secret), secret).toBe(false);
    expect(String(git('rev-list', '--count', 'hinad-store'))).toBe('1\n');

    const [store, requests] = [antenna.store(), web.requests.length];
    const otherKey = { ...FIRST_RUN, secrets: { HINAD_SIGNING_KEY: newKey().pem } };
    expect(await run(otherKey)).toMatchObject(failure(RESTORE, 'not the key that saved it'));
    expect(antenna.store()).toEqual(store);

    git('config', 'receive.denyNonFastForwards', 'true');
    expect(await run()).toMatchObject(failure(RESTORE, 'cannot be written'));

    git('branch', '--delete', '--force', 'hinad-store');
    expect(await run()).toMatchObject(failure(RESTORE, "There is no store.*tick 'Start an empty store'"));
    expect([String(git('branch')), web.requests.length]).toEqual(['* main\n', requests]);
  });

  test('sends a notice once, and keeps its store when a deployment or a check fails', async () => {
    const antenna = await startAntenna();
    const { run, hook } = antenna;
    expect((await run({ ...FIRST_RUN, failsToDeploy: true })).failed).toEqual(['deploy']);

    antenna.write('Tuesday was another day altogether');
    antenna.configure({ output: './elsewhere' });
    expect(await run()).toMatchObject(failure(CHECK, 'needs output: ./public'));
    expect(hook.titles()).toEqual(['Diary']);

    antenna.configure();
    expect((await run()).failed).toEqual([]);
    expect(hook.titles()).toEqual(['Diary']);
    expect(Date.parse(antenna.diary()['Last-Modified'])).toBeGreaterThan(Date.parse('2026-01-06'));
  });

  test('publishes nothing without its secret, with a key that is exposed or unused, or with a store that is not saved', async () => {
    const { run, configure, install, key, site, web } = await startAntenna();
    const withKey = (HINAD_SIGNING_KEY) => run({ ...FIRST_RUN, secrets: { HINAD_SIGNING_KEY } });
    expect(await withKey('')).toMatchObject(failure(RESTORE, 'HINAD_SIGNING_KEY is missing'));
    expect(await withKey(key.publicKey)).toMatchObject(failure(RESTORE, 'is not a signing key'));
    configure({}, { 'data/signing-key.pem': key.pem });
    expect(await run(FIRST_RUN)).toMatchObject(failure(RESTORE, 'The data folder is committed'));
    configure({ data: './public/data' });
    expect(await run(FIRST_RUN)).toMatchObject(failure(RESTORE, 'needs data: ./data'));
    expect(web.requests).toEqual([]);

    configure({ pages: [] });
    install('remote.git/hooks/pre-receive', 'exit 1');
    expect(await run(FIRST_RUN)).toMatchObject(failure(SAVE, 'The store was not saved'));
    expect(existsSync(site)).toBe(false);
  });
});
