import { describe, expect, test } from 'vitest';
import { DAY, diText, HOUR, http, page } from '../support/blocks.js';
import { post, rss } from '../support/feeds.js';
import { startMock } from '../support/mock.js';
import { diary, watching } from '../support/news.js';
import { travel } from '../support/node.js';

const MINUTE = HOUR / 60;
const undated = (number) => post(number, { date: undefined });
const told = (notices) => notices.map(({ excerpt }) => excerpt).sort();

/** A page and a feed, each with a change that was dated by our clock. */
async function afterChange() {
  const site = await startMock({ '/page': diary('Monday'), '/feed': rss([post(1)]) });
  const watch = await watching({ pages: [site.url('/page')], feeds: [site.url('/feed')] });
  const [lines, posts] = [['Monday'], [post(1)]];
  const change = (line, entry) => {
    lines.push(line);
    posts.unshift(entry);
    Object.assign(site.routes, { '/page': diary(...lines), '/feed': rss(posts) });
  };
  const dates = async () => {
    const blocks = (await watch.opened.blocks()).sort((a, b) => a.URL.localeCompare(b.URL));
    const entries = watch.opened.entries(1).flatMap(({ date, firstSeen }) => [date, firstSeen]);
    return [...blocks.map((block) => Date.parse(block['Last-Modified'])), ...entries];
  };
  change('Tuesday', undated(2));
  expect(await watch.round(HOUR)).toHaveLength(2);
  return { ...watch, site, change, dates };
}

describe.each([40 * DAY, 9 * HOUR, 10 * MINUTE])('a clock that is %i ms behind for a time', (lag) => {
  test('shows no date in the future, and changes none for good', async () => {
    const { round, opened, dates } = await afterChange();
    const before = await dates();
    for (const step of [() => round(-lag), () => opened.restart(), () => round(lag / 4)]) {
      await step();
      expect((await dates()).filter((time) => !(time <= Date.now()))).toEqual([]);
    }
    expect(await round(lag)).toEqual([]);
    expect(await dates()).toEqual(before);
  });

  test('tells what it finds once, and dates it after the last change when it is right again', async () => {
    const { round, change, dates, opened } = await afterChange();
    const [pageDate, feedDate] = await dates();
    change('Wednesday', post(3, { date: Date.now() + 1000 }));
    expect(told(await round(-lag))).toEqual(['Text 3', 'Wednesday']);
    expect([await round(lag + HOUR), await round(2 * HOUR)]).toEqual([[], []]);
    const after = await dates();
    expect([after[0] > pageDate, after[1] > feedDate, opened.titles(1)[0]]).toEqual([true, true, 'Post 3']);
  });
});

describe.each([365 * DAY, HOUR / 2])('a clock that ran %i ms ahead', (lead) => {
  test('leaves no date in the future and none that moves, and silences no later change', async () => {
    const { round, change, dates, opened } = await afterChange();
    change('Wednesday', undated(3));
    expect(await round(lead)).toHaveLength(2);
    travel(-lead);
    await opened.restart();
    expect((await dates()).filter((time) => !(time <= Date.now()))).toEqual([]);
    expect(await round(MINUTE)).toEqual([]);
    const shown = await dates();
    await round(lead / 4);
    await opened.restart();
    expect(await dates()).toEqual(shown);

    change('Thursday', undated(4));
    expect(told(await round(lead / 4))).toEqual(['Text 4', 'Thursday']);
    expect((await dates()).filter((time) => !(time <= Date.now()))).toEqual([]);
  });
});

test('one round a year ahead deletes no entry that has left its feed, and hides no new one by its age', async () => {
  const site = await startMock({ '/': rss([post(1, { date: Date.now() })]) });
  const { round, opened } = await watching({ feeds: [{ url: site.url(), maxAge: '30d' }] });
  site.routes['/'] = rss([post(2, { date: Date.now() })]);
  await round();
  site.routes['/'] = rss([post(3, { date: Date.now() }), post(2, { date: Date.now() - 2000 })]);
  expect(told(await round(365 * DAY))).toEqual(['Text 3']);
  await round(-365 * DAY);
  expect(opened.titles().sort()).toEqual(['Post 1', 'Post 2', 'Post 3']);
});

test("a feed first read in the past gets its entries' own dates", async () => {
  const date = Math.floor(Date.now() / 1000) * 1000 - DAY;
  const site = await startMock({ '/': rss([post(1, { date })]) });
  travel(-40 * DAY);
  const { round, opened } = await watching({ feeds: [site.url()] });
  expect(await round(40 * DAY)).toEqual([]);
  expect(opened.entries()).toMatchObject([{ date }]);
});

test('a date that a page gave itself while our clock was behind is told once, and becomes its date', async () => {
  const dated = (time) => diary(`Last updated: ${http(time)}`);
  const site = await startMock({ '/': dated(Date.now() - 50 * DAY) });
  const { round, opened } = await watching({ pages: [{ url: site.url(), date: 'Last updated' }] });
  const time = Date.now();
  site.routes['/'] = dated(time);
  expect(await round(-40 * DAY)).toHaveLength(1);
  expect([await round(40 * DAY + HOUR), await round(2 * DAY)]).toEqual([[], []]);
  expect(await opened.blocks()).toMatchObject([{ 'Last-Modified': http(time) }]);
});

test('a source that fails in the past raises no alarm when the clock is set, but a day later', async () => {
  const site = await startMock({ '/': diary('Monday') });
  const { round } = await watching({ pages: [site.url()] });
  site.routes['/'] = { status: 500 };
  expect([await round(-40 * DAY), await round(40 * DAY + HOUR)]).toEqual([[], []]);
  expect(await round(DAY)).toMatchObject([{ kind: 'failure' }]);
});

describe("a peer's clock", () => {
  const said = (url, time, excerpt) =>
    diText(page('a', { URL: url, 'Last-Modified': http(time), ...(excerpt && { 'X-Hinad-Excerpt': excerpt }) }));

  test("that runs fast does not silence our own check's next change", async () => {
    const site = await startMock({ '/': diary('Monday') });
    const settings = { peers: ['peer.di'], pages: [{ url: site.url(), always: true }] };
    const { round, folder } = await watching(settings, { 'peer.di': diText(page('c')) });
    site.routes['/'] = diary('Monday', 'Tuesday');
    folder.write('peer.di', said(site.url(), Date.now() + 50 * MINUTE));
    expect(await round()).toHaveLength(1);
    site.routes['/'] = diary('Monday', 'Tuesday', 'Wednesday');
    expect([told(await round(20 * MINUTE)), await round(2 * HOUR)]).toEqual([['Wednesday'], []]);
  });

  test.each([
    ['is put right after it ran fast', 50 * MINUTE, 5 * MINUTE, undefined],
    ['falls behind', 0, -40 * DAY, 'Rain'],
  ])('that %s does not silence its own next report', async (_, first, second, excerpt) => {
    const url = 'http://page.example.jp/a';
    const files = { 'peer.di': said(url, Date.now() - DAY) };
    const { round, folder } = await watching({ peers: ['peer.di'], pages: [{ url, method: 'remote' }] }, files);
    const reports = [said(url, Date.now() + first, 'Sun'), said(url, Date.now() + second, excerpt)];
    const counts = [];
    for (const report of [...reports, ...reports])
      counts.push((folder.write('peer.di', report) && (await round())).length);
    expect(counts).toEqual([1, 1, 0, 0]);
  });
});
