// The right results for input that is very long, very deep, or has one bad item. test/bench/fuzz.js checks the time.
import { describe, expect, test } from 'vitest';
import { isWebUrl, resolveUrl } from '../../src/base/url.ts';
import { readAnyFeedList } from '../../src/config/feed-lists.ts';
import { listMembersOf } from '../../src/config/list-members.ts';
import { limitFolder } from '../../src/formats/feed/folder.ts';
import { readOpml } from '../../src/formats/feed/opml.ts';
import { readFeed } from '../../src/formats/feed/read.ts';
import { accessOf, publicLabel } from '../../src/model/access.ts';
import { isInFolder } from '../../src/model/folder.ts';
import { membersByFolder } from '../../src/publish/planet/members.ts';
import { opml } from '../support/feeds.js';
import { fuzzTargets } from '../support/fuzz-targets.js';
import { mutated, seededRandom } from '../support/mutate.js';

const url = 'http://blog.example.org/feeds/all';
const read = (text) => readFeed(Buffer.from(text), { url });
const channel = (items) => read(`<rss version="2.0"><channel>${items}</channel></rss>`);
const outline = (address) => `<outline xmlUrl="${address}"/>`;
const NO_FILES = ['file://host/a.xml', 'file:///a%2Fb.xml', 'file:///%ff.xml', 'file://['];

describe('a feed', () => {
  test.each([['a'.repeat(100_000)], ['constructor="1" __PROTO__="1" Prototype="1"']])(
    'keeps an entry with odd attributes (%#)',
    (attributes) => {
      const { feed } = channel(`<item><title ${attributes}>T</title><enclosure ${attributes} url="/a"/></item>`);
      expect(feed.entries).toMatchObject([{ title: 'T', enclosures: [{ url: 'http://blog.example.org/a' }] }]);
    },
  );

  test('loses only an author that is too long', () => {
    const { feed, problems } = channel(
      `<item><author>${'a ('.repeat(50_000)}</author><title>1</title></item><item><author>a@example.org (A)</author></item>`,
    );
    expect(feed.entries).toMatchObject([{ title: '1', author: undefined }, { author: 'A' }]);
    expect(problems).toMatchObject([{ message: expect.stringContaining('limit of 4096') }]);
  });

  test('in RDF has each item once, in the order of its table of contents', () => {
    const contents = ['b', 'a', 'b'].map((id) => `<rdf:li rdf:resource="urn:${id}"/>`).join('');
    const items = ['c', 'a', 'b'].map((id) => `<item rdf:about="urn:${id}"><title>${id}</title></item>`).join('');
    const { feed } = read(
      `<rdf:RDF><channel><items><rdf:Seq>${contents}</rdf:Seq></items></channel>${items}</rdf:RDF>`,
    );
    expect(feed.entries.map(({ title }) => title)).toEqual(['b', 'a', 'c']);
  });

  test('has no length for an enclosure unless it is a count', () => {
    const files = ['-1', '1.5', '1e99', '7'].map((length) => `<enclosure url="/a" length="${length}"/>`).join('');
    const [{ enclosures }] = channel(`<item>${files}</item>`).feed.entries;
    expect(enclosures.map(({ length }) => length)).toEqual([undefined, undefined, undefined, 7]);
  });

  test('has no link longer than 8192 characters', () => {
    const base = 'http://a.example.org/'.padEnd(8190, 'a');
    expect([resolveUrl('?a', base), resolveUrl('?ab', base)]).toEqual([`${base}?a`, undefined]);
  });
});

describe('folders', () => {
  test('have at most 10 levels of 100 characters', () => {
    expect(limitFolder('a/'.repeat(50_000))).toBe('a/a/a/a/a/a/a/a/a/a');
    expect(limitFolder(`${'a'.repeat(101)}/${'b'.repeat(100)}`)).toBe(`${'a'.repeat(99)}…/${'b'.repeat(100)}`);
  });

  test('of any depth in OPML keep their feeds and their neighbours', () => {
    const deep = `${'<outline text="a">'.repeat(500)}${outline('1')}${'</outline>'.repeat(500)}`;
    expect(readOpml(Buffer.from(opml(`<outline text="top">${deep}${outline('2')}</outline>`))).subscriptions).toEqual([
      { url: '1', folder: `top${'/a'.repeat(9)}` },
      { url: '2', folder: 'top' },
    ]);
  });

  test("of a stored list are limited, and the operator's own is not", () => {
    const own = 'o'.repeat(200);
    const [{ folder }] = listMembersOf({ home: url, folder: own }, [{ url, folder: 'a/'.repeat(50_000) }]);
    expect(folder).toBe(own + '/a'.repeat(10));
  });

  test('hold the members in them and below them', () => {
    const members = ['a/b', 'ab', 'a', undefined].map((folder) => ({ source: { folder } }));
    const folders = membersByFolder(members);
    expect(folders).toEqual([
      ['a', [members[0], members[2]]],
      ['a/b', [members[0]]],
      ['ab', [members[1]]],
    ]);
    for (const [folder, inside] of folders)
      expect(members.filter((item) => isInFolder(item.source.folder, folder))).toEqual(inside);
  });
});

describe('one bad address', () => {
  test('is told from a good one in Latin-1, however often', () => {
    const answers = new Set();
    for (let run = 0; run < 20_000; run++)
      answers.add(['http://é.example/', 'http://Ã\x80.example/'].map(isWebUrl).join());
    expect([...answers]).toEqual(['true,false']);
  });

  test.each(NO_FILES)('%s costs only itself', (bad) => {
    const home = 'file:///lists/all.opml';
    expect(accessOf(bad, '/')).toBeUndefined();
    expect(publicLabel(bad)).not.toContain('/');
    expect(listMembersOf({ home }, [{ url: bad }, { url, link: bad }])).toMatchObject([
      { location: url, link: undefined },
    ]);
    expect(readAnyFeedList(Buffer.from(opml(outline(bad) + outline(url))), home)).toMatchObject({
      feeds: [{ url }],
      problems: [{ severity: 'error', message: expect.stringContaining('names no file') }],
    });
  });

  test.each(['file:///a.xml', '//[/../a.xml', 'x:a/../../a.xml'])('%s in a list on the web is no path', (bad) => {
    const { feeds, problems } = readAnyFeedList(Buffer.from(opml(outline(bad) + outline('a.xml'))), url);
    expect(feeds).toEqual([{ url: 'http://blog.example.org/feeds/a.xml' }]);
    expect(problems).toMatchObject([{ message: expect.stringContaining('may not name') }]);
  });
});

const targets = await fuzzTargets((name) => import(/* @vite-ignore */ `../../src/${name}.ts`));

test.each(['feeds', 'lists', 'pages', 'settings'])('damaged %s do no harm', async (kind) => {
  const random = seededRandom(1);
  for (let run = 0; run < 100; run++)
    await expect(targets[kind].check(mutated(random, targets[kind]))).resolves.toBeUndefined();
});
