import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { executablePath } from '../support/browser.js';
import { HOST_NAMES, startExampleWeb } from '../support/example-web.js';
import { followGuide } from '../support/guide.js';
import { findProgram } from '../support/programs.js';
import { certificateMaker } from '../support/tls.js';

const hasPrograms = executablePath && ['curl', 'jq'].every((name) => findProgram('the guides', name));
const certificate = certificateMaker()('web', { names: HOST_NAMES });

/** For each page, what its reader must have at the end, besides the output that the page shows. */
const OUTCOMES = {
  async 'README.md'(node) {
    expect(await node.text('')).toContain('Kitchen notes');
  },
  async 'docs/getting-started.ja.md'(node) {
    expect(await node.text('')).toMatch(/lang="ja".*畑の日記.*台所の実験帳.*Observing log.*図書館だより/s);
  },
  async 'docs/guides/personal-antenna.md'(node) {
    expect(await node.text('')).toMatch(/lang="en".*Allotment diary.*Kitchen notes.*Observing log.*Library notices/s);
  },
  async 'docs/guides/watching-a-page.md'(_, web) {
    expect(web.notices).toEqual([
      expect.stringContaining('3,980 yen\nBefore: 4,980 yen'),
      expect.stringContaining('4 seats'),
    ]);
  },
  async 'docs/guides/community.md'(node) {
    expect(await node.text('planet.html')).toMatch(/A quiet hum.*Beans, slowly.*The last railcar/s);
    expect(await node.text('')).toContain('Library notices');
  },
  async 'docs/guides/relay.md'(node) {
    expect(await node.urls()).toHaveLength(3);
  },
  async 'docs/guides/scripts.md'(node) {
    expect(await node.urls()).toContain('https://library.example.org/');
  },
};

describe.skipIf(!hasPrograms)('the commands print what the manual shows', () => {
  test.each(Object.keys(OUTCOMES))('%s', async (page) => {
    const web = await startExampleWeb(certificate, page.endsWith('.ja.md') ? 'ja' : 'en');
    await OUTCOMES[page](await followGuide(page, { ...web, chromium: executablePath }), web);
  });
});

test('every guide that shows a session is followed', () => {
  const guides = readdirSync('docs/guides').map((name) => `docs/guides/${name}`);
  const withSessions = guides.filter((page) => readFileSync(page, 'utf8').includes('```console'));
  expect(Object.keys(OUTCOMES)).toEqual(expect.arrayContaining(withSessions));
});
