import assert from 'node:assert/strict';
import { parse as parse5 } from 'parse5';
import { parseDocument } from 'yaml';
import { FEEDS, LISTS, PAGES, SETTINGS } from './fuzz-seeds.js';
import { ANTENNA_PIECES, ANTENNA_SEEDS, checkSurvives } from './mutate.js';

const WEB = 'http://blog.example.org/feeds/all';
const LOCAL = 'file:///nowhere/settings';
const NOT_IN_XML = /[^\t\n\r\x20-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/u;

// biome-ignore format: a table
const MODULES = [
  'config/feed-lists', 'config/settings', 'config/starter', 'config/yaml/file', 'formats/date/parse', 'formats/feed/opml', 'formats/feed/raw',
  'formats/feed/read', 'formats/feed/write', 'formats/html/discover', 'formats/html/parse', 'formats/html/plain', 'formats/html/sanitise',
  'formats/sniff', 'import/apply', 'import/imported', 'import/recognise', 'publish/planet/members', 'relay/trust-list', 'config/list-members',
];

/**
 * What the fuzzer drives, by kind of input. `load` imports a module, from the source or from the build.
 *
 * `check` throws if an input does harm. `read` is the work whose time must grow in line with size. `library` is the
 * part of that work which is not ours, where a library is known to be slow on some shapes.
 */
export async function fuzzTargets(load) {
  const hinad = await load('index');
  const parts = Object.assign({}, ...(await Promise.all(MODULES.map(load))));
  /** Our own error is a proper answer to bad input. */
  const unlessRefused = async (work) => {
    try {
      return await work();
    } catch (error) {
      if (!(error instanceof hinad.HinadError)) throw error;
    }
  };
  const antennas = (bytes) => checkSurvives(hinad, bytes);
  return {
    antennas: { seeds: ANTENNA_SEEDS, pieces: ANTENNA_PIECES, read: antennas, check: antennas },
    feeds: feedTarget(parts, unlessRefused),
    lists: listTarget(parts, unlessRefused),
    pages: pageTarget(parts, unlessRefused),
    settings: settingsTarget(parts, unlessRefused),
  };
}

function feedTarget({ readFeed, cleanEntry, writeAtom, writeRss, writeJsonFeed }, unlessRefused) {
  const read = (bytes) => unlessRefused(() => readFeed(bytes, { url: WEB }));
  const outgoing = async (raw, index) => {
    const entry = await cleanEntry(raw);
    const [id, title, content] = [entry.url ?? `urn:${index}`, entry.title || 'T', entry.content || '<p>T</p>'];
    return { ...entry, id, title, content, published: entry.published ?? 1e12, credit: entry.credit ?? { title } };
  };
  const check = async (bytes) => {
    const entries = await Promise.all((await read(bytes))?.feed.entries.map(outgoing) ?? []);
    const feed = { title: 'Planet', link: WEB, author: 'A', language: 'en', entries };
    for (const write of [writeAtom, writeRss, writeJsonFeed]) {
      const written = Buffer.from(write(feed, WEB));
      if (write === writeJsonFeed) JSON.parse(written);
      else assert.doesNotMatch(written.toString(), NOT_IN_XML, `${write.name} wrote a character that XML forbids`);
      const again = readFeed(written, { url: WEB, charset: 'utf-8' });
      assert.deepEqual(repairsIn(again.problems), [], `${write.name} wrote XML that needs repair`);
      const linksOf = (items) => items.map(({ url }) => url);
      assert.deepEqual(linksOf(again.feed.entries), linksOf(entries), `${write.name} changed the entries`);
    }
  };
  return { ...FEEDS, read, check };
}

const repairsIn = (problems) => problems.filter(({ message }) => message.endsWith('repaired'));

function listTarget(parts, unlessRefused) {
  const { readAnyFeedList, readOpml, writeOpml, listMembersOf, membersByFolder } = parts;
  const read = async (bytes) => {
    const fromWeb = await unlessRefused(() => readAnyFeedList(bytes, WEB));
    await unlessRefused(() => readAnyFeedList(bytes, LOCAL));
    const list = await unlessRefused(() => readOpml(bytes));
    const sources = listMembersOf({ home: LOCAL }, list?.subscriptions ?? [], 'UTC');
    membersByFolder(sources.map((source) => ({ source })));
    const listed = sources.flatMap(({ location: url, name, link, folder }) =>
      url.startsWith('http') ? [{ url, name, link, folder }] : [],
    );
    return { fromWeb, listed, written: Buffer.from([...writeOpml('Planet', listed)].join('')) };
  };
  const check = async (bytes) => {
    const { fromWeb, listed, written } = await read(bytes);
    for (const { url } of fromWeb?.feeds ?? [])
      assert.match(url, /^(?!file:)([\w+.-]+:\/\/|feed:|twitter:)/i, 'a list on the web named a file');
    assert.doesNotMatch(written.toString(), NOT_IN_XML, 'writeOpml wrote a character that XML forbids');
    const { subscriptions, problems, doubts } = readOpml(written);
    assert.deepEqual([...repairsIn(problems), ...doubts], [], 'writeOpml wrote XML that needs repair');
    const urlsOf = (items) => items.map(({ url }) => url).sort();
    assert.deepEqual(urlsOf(subscriptions), urlsOf(listed), 'writeOpml changed the feeds');
  };
  return { ...LISTS, read, check };
}

function pageTarget(parts, unlessRefused) {
  const { sniff, decodeMarkup, parseHtml, announcedFeed, sanitiseHtml } = parts;
  const read = (bytes) => {
    sniff(bytes);
    const { text } = decodeMarkup(bytes);
    for (const convert of [parts.htmlToText, parts.guessedToText, parts.textToHtml]) convert(text);
    parts.findDate(text, 'GMT');
    return unlessRefused(async () => {
      announcedFeed(await parseHtml(text), WEB);
      return sanitiseHtml(text, WEB);
    });
  };
  const check = async (bytes) => {
    const clean = (await read(bytes)) ?? '';
    assert.doesNotMatch(Buffer.from(clean).toString(), NOT_IN_XML, 'clean HTML has a character that XML forbids');
    assertInert(parse5(clean));
  };
  return { ...PAGES, read, check, library: (bytes) => parse5(bytes.toString()) };
}

function assertInert({ tagName = '', namespaceURI = '', attrs = [], childNodes = [] }) {
  const active = /^(script|style|iframe|svg|object|form|annotation-xml|maction|mglyph)$/;
  assert.doesNotMatch(tagName, active, 'clean HTML has an active element');
  for (const { name, value } of attrs) {
    assert.doesNotMatch(name, /^(on|style$)/, 'clean HTML has an active attribute');
    if (namespaceURI.endsWith('MathML')) assert.doesNotMatch(name, /href|src/, 'a formula has a link');
    if (name === 'href' || name === 'src')
      assert.match(value, /^(https?|ftp|gopher|gemini|mailto):/, 'clean HTML has an active link');
  }
  childNodes.forEach(assertInert);
}

function settingsTarget(parts, unlessRefused) {
  const { Imported, importFile, applyImport, resolveSettings, compileTrustList, decodeFile, STARTER_SETTINGS } = parts;
  const read = (bytes) =>
    unlessRefused(() => {
      const imported = new Imported();
      importFile({ label: 'settings', location: LOCAL, bytes, text: decodeFile(bytes) }, imported);
      const document = parseDocument(STARTER_SETTINGS);
      applyImport(document, imported);
      return { document, imported };
    });
  const check = async (bytes) => {
    const { document, imported } = (await read(bytes)) ?? {};
    if (!document) return;
    // One bad item must not make the settings or the trust list unfit to write.
    resolveSettings(parseDocument(document.toString({ lineWidth: 0 })).toJS(), 'hinad.yaml');
    compileTrustList({ allow: imported.allow });
  };
  return {
    ...SETTINGS,
    read,
    check,
    library: (bytes) => parseDocument(bytes.toString(), { prettyErrors: false, uniqueKeys: false }),
  };
}
