// An error or a note can be built in many ways, so this looks for what they all need: English in the source.
import { readdirSync, readFileSync } from 'node:fs';
import { parseAst } from 'rolldown/parseAst';
import { expect, test } from 'vitest';

/** The folders and files of `src/` whose messages reach a page. */
const REACH_PAGES = [
  'base/errors.ts',
  'base/suggest.ts',
  'admin/',
  'config/',
  'manage/',
  'fetch/',
  'formats/',
  'model/',
  'node/',
  'publish/',
  'relay/',
  'site/',
  'sources/',
  'store/',
];

/** English that no page shows as an error or a note: all of a file's, or the texts that hold these words. */
const ALLOWED = {
  // Only a command or the log shows these.
  'config/charset-doubts.ts': 'save it as',
  'config/settings.ts': 'Name the settings',
  'manage/add.ts': 'forbids a look',
  'manage/choose.ts': 'a peer or file',
  'manage/import.ts': 'there already',
  'node/source-state.ts': 'is left out',
  'admin/api/routes.ts': 'the API failed',
  'admin/app.ts': ['logged in', 'page failed'],
  'admin/batches.ts': 'page failed',
  'relay/advice.ts': ['The antenna is empty', 'To allow one'],
  'sources/identify.ts': ['it has no feed', 'an antenna file with', 'a live list of'],
  'store/backup.ts': 'all',
  'store/database.ts': 'all',
  'store/errors.ts': 'was left untouched',
  'store/key.ts': 'no Ed25519 private key',
  'store/lock.ts': 'already using',
  'store/store.ts': 'cannot be opened',
  'formats/html/visible-text.ts': 'outside select',
  'sources/page/line-rules.ts': ['before from', 'after until', 'outside extract'],
  'sources/page/read.ts': 'a muted counter',
  // Only a caller of the library can pass a wrong argument.
  'formats/antenna/hina-di/block.ts': 'a string',
  // Problems that are no doubts: only `hinad check` and the library list them.
  'formats/antenna/hina-di/build.ts': ['is not a field name', 'needs at least one field'],
  'formats/feed/dinolog.ts': ['is not a date', 'in no post'],
  'formats/feed/faults.ts': ['is not valid in', 'was repaired'],
  'formats/feed/list.ts': 'all',
  'formats/feed/opml.ts': ['an outline with no name', '<opml version', '<outline text'],
  'formats/feed/read.ts': ['is not a date', 'nothing to show', 'other text around'],
  'formats/feed/xml/repair.ts': ['is not closed', 'an item is empty', 'nest deeper'],
  'formats/feed/xml/scanner.ts': [
    'other text before',
    'out of place',
    'starts no',
    'is not closed',
    'control character',
  ],
  'formats/feed/xml/writer.ts': ['is not closed', 'an author is longer'],
  'formats/problems.ts': 'are not listed',
  // These are caught, or are bugs.
  'formats/json-lines.ts': 'too deep',
  'site/site.ts': 'no longer published',
  'sources/peer/reader.ts': 'nothing to apply it to',
  // `feed.message` is a released template variable, and no built-in page shows it.
  'publish/web/views/planet.ts': ['cannot be read', 'no activity in'],
  // Data, markup and patterns.
  'admin/api/openapi.ts': 'all',
  'admin/guard.ts': 'hinad admin',
  'admin/render.ts': '<span lang',
  'config/starter.ts': 'all',
  'formats/antenna/hina-txt.ts': '<a href',
  'formats/antenna/lirs.ts': '# LIRS',
  'formats/date/languages.ts': 'all',
  'formats/feed/raw.ts': '<img alt',
  'formats/html/mathml.ts': 'all',
  'formats/html/sanitise.ts': ['a abbr', 'script style'],
  'formats/html/text-collector.ts': ['a abbr', 'script style', 'html head'],
  'formats/weblog-ping.ts': 'all',
  'publish/planet/feed-files.ts': '<a href',
  'sources/page/part.ts': '(a file of',
  'sources/page/parts.ts': '(a file over the size limit',
  'sources/page/news/relative-times.ts': 'all',
  'sources/reader.ts': 'hinad move',
  'store/migrations.ts': 'all',
};

const WORDS = /(?<![\w/.=-])[A-Za-z][a-z]* [a-z]{2,}\b/;
const SQL = /\b(SELECT|INSERT|UPDATE|DELETE|CREATE|FROM)\b/;

/** The strings in some code that read as English, or that one of our errors is made of. */
function englishIn(code) {
  const found = [];
  const visit = (node, isError) => {
    const text =
      node.type === 'TemplateLiteral'
        ? node.quasis.map(({ value }) => value.raw).join('…')
        : node.type === 'Literal' && node.value;
    if (typeof text === 'string' && (isError || (WORDS.test(text) && !SQL.test(text)))) found.push(text);
    const reason = node.type === 'NewExpression' && /.Error$/.test(node.callee.name) && node.arguments.at(0);
    for (const child of Object.values(node).flat()) if (child?.type) visit(child, child === reason);
  };
  visit(parseAst(code, { lang: 'ts' }));
  return found;
}

const english = readdirSync('src', { recursive: true })
  .filter((file) => file.endsWith('.ts') && REACH_PAGES.some((place) => file.startsWith(place)))
  .flatMap((file) => englishIn(readFileSync(`src/${file}`, 'utf8')).map((text) => ({ file, text })));

const allows = (words, text) => words === 'all' || text.includes(words);

test('every error and note that can reach a page has a code', () => {
  const uncoded = english.filter(
    ({ file, text }) => ![ALLOWED[file] ?? []].flat().some((words) => allows(words, text)),
  );
  expect(uncoded.map(({ file, text }) => `${file}: ${text}`)).toEqual([]);
});

test('nothing is allowed that is no longer there', () => {
  const allowances = Object.entries(ALLOWED).flatMap(([file, all]) => [all].flat().map((words) => [file, words]));
  const isUsed = ([place, words]) => english.some(({ file, text }) => file === place && allows(words, text));
  expect(allowances.filter((allowance) => !isUsed(allowance))).toEqual([]);
});

test.each([
  ["throw new FetchError('unreachable');", 1],
  // biome-ignore lint/suspicious/noTemplateCurlyInString: it is code to be searched
  ['notes.push(`it has ${count} parts`);', 1],
  ["return { notes: isOld ? [at(url, 'too old')] : [] };", 1],
  ["throw new FetchError(msg('not-http')); // it is no answer", 0],
])('in %s, the search finds %i', (code, count) => {
  expect(englishIn(`function f() { ${code}\n}`)).toHaveLength(count);
});
