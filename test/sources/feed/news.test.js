import { describe, expect, test } from 'vitest';
import { feedNews } from '../../../src/notify/news/feeds.ts';
import { updateFeed } from '../../../src/sources/feed/update.ts';
import { DAY, HOUR } from '../../support/blocks.js';
import { post, rss } from '../../support/feeds.js';
import { nodeFolder } from '../../support/folder.js';
import { startMock } from '../../support/mock.js';
import { openNode } from '../../support/node.js';

const url = 'http://blog.example.org/feed';
const HOME = 'http://blog.example.org/';

/** Reads each version in turn, long after the posts' dates. `told` has the excerpts or titles of all the notices. */
function follow(versions, settings) {
  const source = { label: url, include: [], exclude: [], limit: 100, ...settings };
  let [archive, mark, result, told] = [undefined, undefined, undefined, []];
  for (const [index, version] of versions.entries()) {
    const now = Date.UTC(2030, 0, 1, index);
    const input = { files: [{ body: Buffer.from(Array.isArray(version) ? rss(version) : version), url }] };
    result = updateFeed({
      source,
      archive,
      check: { input, clock: { now }, keepLeftSince: now - 30 * DAY, ownPlanet: '' },
    });
    const { feed } = result;
    const news = feedNews({ source, feed, url, name: 'Blog', posts: feed.entries.map((entry) => ({ entry })) }, mark);
    [archive, mark] = [result.archive ?? archive, news.mark];
    told = [...told, ...news.notices.map(({ excerpt, title }) => excerpt || title)];
  }
  return { ...result, told, count: result.feed.entries.length };
}

const posts = (days, more = () => ({})) => days.map((day) => post(day, more(day)));
const updatedOn = (day) => ({
  date: undefined,
  more: `<updated xmlns="http://www.w3.org/2005/Atom">${new Date(post(day).date).toISOString()}</updated>`,
});

describe('backlog', () => {
  test.each([
    ['years before the known posts', [20, 19], [-400, -900]],
    ['over a week behind, and before them all', [20, 19, 18], [12, 11]],
    ['over 30 days behind, and after a pinned post', [20, -900], [-11]],
  ])('posts dated %s are listed by their dates and not told', (_, known, older) => {
    const { told, feed } = follow([posts(known), posts([...known, ...older, 21])]);
    expect(told).toEqual(['Text 21']);
    const days = [...known, ...older, 21].sort((a, b) => b - a);
    expect(feed.entries.map(({ date }) => date)).toEqual(posts(days).map(({ date }) => date));
  });

  test('is measured from posts that the filters hide too, and after an empty answer', () => {
    expect(follow([[post(20)], [], posts([20, -400])], { include: ['Post -'] })).toMatchObject({ told: [], count: 1 });
  });

  test.each([
    ['a week late', posts([20, 19]), post(13)],
    ['weeks late, among the known posts', posts([20, -20]), post(-5)],
    ['after years of quiet', posts([-2000, -2001]), post(-900)],
    ['with no date', posts([20, 19]), post(1, { date: undefined })],
    ['with the first date of its feed', posts([20, 19], () => ({ date: undefined })), post(1)],
  ])('a post is told that comes %s', (_, known, late) => {
    expect(follow([known, [...known, late]]).told).toHaveLength(1);
  });
});

describe('the same post', () => {
  const renumbered = (day) => ({ id: `?p=${day}`, date: post(day).date + HOUR });
  const mended = (day) => ({ id: `mended:${day}`, link: `${HOME}mended/${day}`, title: `Mended ${day}` });
  const footnote = { html: 'See <a href="#note">the note</a>' };

  test.each([
    ['a new id and date', () => ({}), renumbered],
    ['no id and a new date', () => ({ id: undefined }), (day) => ({ date: post(day + 9).date })],
    ['a new id and date, and no text', () => ({ html: '' }), renumbered],
    ['a new id and date, and no title', () => ({ title: undefined }), renumbered],
    ['a new id and date, at a shared link and title', () => ({ link: HOME, title: 'Daily' }), renumbered],
    ['a new id, date and markup', () => ({}), (day) => ({ ...renumbered(day), html: `<div>Text\n${day}</div>` })],
    ['a mended title and link', () => ({}), mended],
    ['a mended title and link, and a footnote', () => footnote, mended],
    ['a mended title and link, and only a date of update', updatedOn, mended],
    ['its id and date, and all else edited', () => ({}), (day) => ({ ...mended(day), id: post(day).id, html: 'New' })],
    ['its id and link, and all else edited', () => ({}), () => ({ title: 'New', html: 'New', date: post(9).date })],
    ['its id and text, and no date', () => ({ date: undefined }), (day) => ({ ...mended(day), id: post(day).id })],
  ])('with %s is one entry and no notice', (_, usual, change) => {
    const changed = (day) => ({ ...usual(day), ...change(day) });
    for (const after of [posts([3, 2], changed), [post(3, changed(3)), post(2, usual(2))]])
      expect(follow([posts([3, 2], usual), after])).toMatchObject({ told: [], count: 2 });
  });

  test('is recognised when it comes back mended at a later check, or is listed twice', () => {
    expect(follow([posts([3, 2]), [post(2)], [post(3, mended(3)), post(2)]])).toMatchObject({ told: [], count: 2 });
    expect(follow([[post(3)], [post(3), post(3, { id: 'copy' })], [post(3)]])).toMatchObject({ told: [], count: 1 });
  });

  test.each([
    ['dates', {}, (day) => ({ link: `${HOME}?p=${day}` })],
    ['links, with no dates', { date: undefined }, () => ({})],
  ])('is recognised among several that new software rewrote, by their titles and %s', (_, usual, change) => {
    const rewritten = (day) => ({ ...usual, ...change(day), id: `?p=${day}`, html: `Summary ${day}` });
    expect(follow([posts([3, 2], () => usual), posts([4, 3, 2], rewritten)])).toMatchObject({
      told: ['Summary 4'],
      count: 3,
    });
  });

  test.each([
    ['made copies of it', (seen) => [seen, { ...seen, id: 'copy', key: 'copy', published: 1000, leftAt: 2000 }]],
    ['did not record its file', ({ file: _, ...seen }) => [seen]],
  ])('is recognised in the archive of an earlier release that %s', (_, older) => {
    const more = `<enclosure url="${HOME}3.mp3"/>`;
    const { seen, ...rest } = JSON.parse(follow([[post(3, { more })]]).archive);
    const archive = Buffer.from(JSON.stringify({ ...rest, seen: older(seen[0]) }));
    const input = { files: [{ body: Buffer.from(rss([post(3, { more, ...renumbered(3) })])), url }] };
    const check = { input, clock: { now: Date.UTC(2030, 1) }, keepLeftSince: 0, ownPlanet: '' };
    const source = { label: url, include: [], exclude: [], limit: 100 };
    expect(updateFeed({ source, archive, check }).feed.entries).toMatchObject([{ key: seen[0].key, id: '?p=3' }]);
  });
});

describe('a new post', () => {
  const daily = { link: HOME, title: 'Daily' };

  test.each([
    ['one link', () => ({ link: HOME })],
    ['one title and no text', () => ({ title: 'Daily', html: '' })],
    ['one title, no text and no date', () => ({ title: 'Daily', html: '', date: undefined })],
    ['one text and no date', () => ({ html: 'Read on', date: undefined })],
    ['one date and no text', () => ({ date: post(1).date, html: '' })],
    ['one date and an empty paragraph', () => ({ date: post(1).date, html: '<p>&nbsp;</p>' })],
    ['one link and title', () => daily],
    ['one link and title, and no id', () => ({ ...daily, id: undefined })],
    ['one link and title, and no date', () => ({ ...daily, date: undefined })],
    ['one link and title, and two texts in turn', (day) => ({ ...daily, html: day % 2 ? 'Open' : 'Shut' })],
    ['only another picture', (day) => ({ ...daily, html: `Today <img src="/${day}.png">` })],
    ['only another file', (day) => ({ ...daily, html: 'Today', more: `<enclosure url="${HOME}${day}.mp3"/>` })],
    ['one id', () => ({ id: 'latest' })],
    ['one id and no text', () => ({ id: 'latest', html: '' })],
    ['one id and no date', () => ({ id: 'latest', date: undefined })],
    ['one id and no link', () => ({ id: 'urn:latest', link: undefined })],
    ['one id and only a date of update', (day) => ({ id: 'latest', ...updatedOn(day) })],
  ])('is told in a feed with %s, beside the last or in its place', (_, more) => {
    for (const versions of [
      [[1], [2], [3]],
      [[1], [2, 1], [3, 2, 1]],
    ]) {
      const { told, count } = follow(versions.map((days) => posts(days, more)));
      expect([told.length, count]).toEqual([2, 3]);
    }
  });

  test('is told when it recurs beside its like', () => {
    const versions = [[1], [2, 1], [3, 2]].map((days) => posts(days, () => ({ ...daily, html: 'Bins' })));
    expect(follow(versions)).toMatchObject({ told: ['Bins', 'Bins'], count: 3 });
  });

  test('is told where ids are places in the feed', () => {
    const numbered = (days) => posts(days, (day) => ({ id: `${days.indexOf(day)}`, link: HOME }));
    expect(follow([numbered([2, 1]), numbered([3, 2])])).toMatchObject({ told: ['Text 3'], count: 3 });
  });
});

describe('a takeover', () => {
  const SHOP = { title: 'Shop', link: 'http://shop.example/' };
  const atShop = (days) => posts(days, (day) => ({ id: `shop:${day}`, link: `${SHOP.link}${day}` }));

  test.each([
    ['a new title, site and entries', rss(atShop([9]), SHOP), 'Blog'],
    ['those under the old ids', rss([{ ...atShop([9])[0], id: post(1).id }], SHOP), 'Blog'],
    ['a new title and site, and no entries', rss([], SHOP), 'Blog'],
    ['a new title, no site, and entries elsewhere', rss(atShop([9]), { ...SHOP, link: '' }), 'Blog'],
    ['a move under a new title', rss(atShop([3, 2, 1]), SHOP), undefined],
    ['a move with new entries', rss(atShop([9]), { link: SHOP.link }), undefined],
    ['a new title, scheme and entries', rss([post(9)], { ...SHOP, link: 'https://www.blog.example.org' }), undefined],
    ['a blank answer', rss([], { title: '', link: '' }), undefined],
  ])('is judged from %s', (_, after, formerTitle) => {
    expect(follow([posts([2, 1]), after]).formerTitle).toBe(formerTitle);
  });

  test('is not judged from the answer after a blank one', () => {
    expect(follow([[post(1)], rss([], { title: '', link: '' }), [post(9)]]).formerTitle).toBeUndefined();
  });

  test('is noted through a 304, a restart and new posts, for 30 days or until the feed is back', async () => {
    const mock = await startMock({ '/': rss([post(1)]) });
    const node = await (await openNode(nodeFolder({ feeds: [mock.url('/')] }))).round();
    const notesAfter = async (answer, time) => {
      mock.routes['/'] = answer;
      return (await node.round(time)).source().notes;
    };
    const noted = [expect.stringMatching(/new owner; it was "Blog"/)];
    expect(await notesAfter(rss(atShop([8]), SHOP))).toEqual(noted);
    expect(await notesAfter(rss([post(1)]))).toEqual([]);
    const [body, headers] = [rss(atShop([9]), SHOP), { etag: '"shop"' }];
    expect(await notesAfter({ body, headers })).toEqual(noted);
    await node.restart();
    expect(await notesAfter({ status: 304, headers }, DAY)).toEqual(noted);
    expect(await notesAfter(rss(atShop([10, 9]), SHOP), 28 * DAY)).toEqual(noted);
    expect(await notesAfter(rss(atShop([10, 9]), SHOP), 2 * DAY)).toEqual([]);
  });
});
