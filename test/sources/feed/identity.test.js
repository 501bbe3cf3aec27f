import { readFileSync } from 'node:fs';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { updateFeed } from '../../../src/sources/feed/update.ts';
import { DAY } from '../../support/blocks.js';
import { post, rss } from '../../support/feeds.js';
import { MISREAD_FEEDS } from '../../support/misread-feeds.js';

const url = 'http://blog.example.org/feed';
const source = { label: url, include: [], exclude: [], limit: 100 };
const keysOf = ({ entries }) => entries.map(({ key, globalId, firstSeen }) => [key, globalId, firstSeen].join()).sort();

function update(body, archive, charset) {
  const now = Date.UTC(2026, 11, archive ? 2 : 1);
  const input = { files: [{ body: Buffer.from(body), url, charset }] };
  return updateFeed({
    source,
    archive,
    check: { input, clock: { now }, keepLeftSince: now - 30 * DAY, ownPlanet: '' },
  });
}

describe('when a site moves', () => {
  const OLD = 'http://blog.example.org/post';
  const KINDS = {
    'ids and links': (at, day) => post(day, { id: `${at}/${day}`, link: `${at}/${day}` }),
    'only a GUID, a title and a date': (at, day) =>
      post(day, { id: `tag:${at}/${day}`, link: undefined, html: undefined }),
    'addresses in the content': (at, day) =>
      post(day, {
        id: `${at}/${day}`,
        link: undefined,
        html: `<a href="${at}/0">Text</a> ${at}/a <img src="${at}/b">`,
      }),
    'no titles': (at, day) => post(day, { id: undefined, link: `${at}/${day}`, title: undefined }),
    'no dates': (at, day) => post(day, { id: undefined, link: `${at}/${day}`, date: undefined }),
    'one title': (at, day) => post(day, { id: undefined, link: `${at}/${day}`, title: 'Links' }),
  };

  test.each(Object.keys(KINDS))('its posts with %s are the same posts', (kind) => {
    const feedAt = (at, days) => rss(days.map((day) => KINDS[kind](at, day)));
    const before = update(feedAt(OLD, [2, 1]));
    for (const at of ['https://blog.example.org/post', 'http://blog.example.org/articles', 'https://new.example/p']) {
      const { feed } = update(feedAt(at, [3, 2, 1]), before.archive);
      expect(feed.entries.map(({ id, url: link }) => (link ?? id).includes(at))).toEqual([true, true, true]);
      expect(keysOf(feed)).toEqual(expect.arrayContaining(keysOf(before.feed)));
    }
  });

  test('a post that keeps its path may be edited too', () => {
    const before = update(rss([post(1, { id: undefined })]));
    const moved = post(1, { id: undefined, link: 'https://new.example/1/', html: 'We have moved' });
    expect(keysOf(update(rss([moved]), before.archive).feed)).toEqual(keysOf(before.feed));
  });
});

describe('posts that only look alike stay apart', () => {
  const links = (day, more) => post(day, { title: 'Links', html: 'The same', ...more });
  const date = Date.UTC(2026, 2, 1);

  test.each([
    ['another date', [links(1)], [links(2)]],
    ['other words on the same date', [links(1, { date })], [links(2, { date, html: 'Other' })]],
    ['no date', [links(1, { date: undefined })], [links(2, { date: undefined })]],
    [
      'no date, beside a post that stays',
      [links(1, { date: undefined }), post(9)],
      [links(2, { date: undefined }), post(9)],
    ],
    ['no text, beside a post that stays', [links(1, { html: '' }), post(9)], [links(2, { date, html: '' }), post(9)]],
    ['both in the feed', [links(1)], [links(2, { date }), links(1)]],
  ])('with %s', (_, before, after) => {
    expect(update(rss(after), update(rss(before)).archive).feed.entries).toHaveLength(before.length + 1);
  });
});

describe('a corrected reading makes no entry new', () => {
  const archives = JSON.parse(readFileSync(new URL('first-release.json', import.meta.url)));

  test.each(Object.keys(MISREAD_FEEDS))('in an archive of the first release with %s', (name) => {
    const [old, body] = [archives[name], MISREAD_FEEDS[name]('<title>Newer</title>')];
    const { entries } = update(body, Buffer.from(JSON.stringify(old))).feed;
    expect(keysOf({ entries: entries.filter(({ title }) => title !== 'Newer') })).toEqual(keysOf(old.feed));
    // The blank entry that was once made of a stray <item/> leaves the feed like any other.
    expect(entries.flatMap(({ title, leftAt }) => (leftAt ? [] : title)).sort()).toEqual(
      update(body)
        .feed.entries.map(({ title }) => title)
        .sort(),
    );
  });

  test('when the operator sets the charset', () => {
    const body = iconv.encode(rss([{ title: 'Dobrý večer' }, { title: 'Příliš dlouhý den' }]), 'windows-1250');
    const before = update(body, undefined, 'windows-1252');
    const { feed } = update(body, before.archive, 'windows-1250');
    expect([keysOf(feed), feed.entries[0].title]).toEqual([keysOf(before.feed), 'Dobrý večer']);
  });

  test('and merges none that was read right', () => {
    const { charset: _, ...older } = JSON.parse(update(rss([{ title: '日記' }])).archive);
    expect(update(rss([{ title: '雑記' }]), Buffer.from(JSON.stringify(older))).feed.entries).toHaveLength(2);
  });
});
