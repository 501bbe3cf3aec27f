import { readdirSync, statSync } from 'node:fs';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Versions } from '../../src/site/versions.ts';
import { DAY, diText, http, page } from '../support/blocks.js';
import { post, rss } from '../support/feeds.js';
import { nodeFolder } from '../support/folder.js';
import { openNode, travel } from '../support/node.js';

/** A node that published while its clock was 30 days ahead. The clock is right again. */
async function afterFastClock() {
  const folder = nodeFolder(
    { output: 'out', peers: ['a.di'], feeds: ['feed.xml'] },
    { 'a.di': diText(page(1)), 'feed.xml': rss([post(1)]) },
  );
  const antenna = await (await openNode(folder)).round(30 * DAY);
  const { lastModified } = await antenna.node.site.find('hina.di');
  travel(-30 * DAY);
  return { folder, antenna, held: lastModified };
}

test.each([
  ['with no new edition', () => {}],
  ['in a new edition', (antenna) => antenna.publish()],
  ['after a restart', (antenna) => antenna.restart()],
])('once the clock is put right, no document is dated ahead: %s', async (_, goOn) => {
  const { folder, antenna } = await afterFastClock();
  await goOn(antenna);
  await antenna.node.deliver();

  const { site } = antenna.node;
  for (const name of site.names()) expect((await site.find(name)).modified, name).toBeLessThanOrEqual(Date.now());
  for (const name of readdirSync(folder.path('out'), { recursive: true })) {
    expect(statSync(folder.path('out', name)).mtimeMs, name).toBeLessThanOrEqual(Date.now());
  }
  expect(Date.parse(/^Date: (.*)/m.exec(folder.read('out/hina.di'))[1])).toBeLessThanOrEqual(Date.now());
});

test('a client that holds the future date gets later changes, even once that date has passed', async () => {
  const { folder, antenna, held } = await afterFastClock();
  folder.write('a.di', diText(page(1), page(2)));
  await antenna.round();
  const isUnchangedSince = async (date) => (await antenna.node.site.find('hina.di')).isUnchangedSince(date);
  const { lastModified } = await antenna.node.site.find('hina.di');
  expect([await isUnchangedSince(held), await isUnchangedSince(lastModified)]).toEqual([false, true]);

  travel(31 * DAY);
  expect(await isUnchangedSince(held)).toBe(false);
  await antenna.restart();
  expect([await isUnchangedSince(held), await isUnchangedSince(http(Date.now()))]).toEqual([false, true]);
});

test('after a run 40 days behind, no document or file is dated before a version that it replaced', async () => {
  const folder = nodeFolder(
    { output: 'out', peers: ['a.di'], feeds: ['feed.xml'] },
    { 'a.di': diText(page(1)), 'feed.xml': rss([post(1)]) },
  );
  const antenna = await (await openNode(folder)).round();
  const held = await antenna.node.site.find('hina.di');
  folder.write('a.di', diText(page(1), page(2)));
  await (await antenna.restart(() => travel(-40 * DAY))).round();
  expect((await antenna.node.site.find('hina.di')).isUnchangedSince(held.lastModified)).toBe(false);

  await antenna.round(40 * DAY);
  await antenna.publish();
  await antenna.node.deliver();
  const datesOf = ({ site }) => Promise.all(site.names().map(async (name) => (await site.find(name)).modified));
  const dates = await datesOf(antenna.node);
  expect(Math.min(...dates)).toBeGreaterThan(held.modified);
  expect(antenna.node.site.names().map((name) => statSync(folder.path('out', name)).mtimeMs)).toEqual(dates);
  expect(await datesOf((await antenna.restart()).node)).toEqual(dates);
});

test('editions share a second without waiting, until a whole document of one is made', async () => {
  vi.useFakeTimers({ toFake: ['Date'], now: 5990 });
  onTestFinished(() => vi.useRealTimers());
  const [versions, dates] = [new Versions(new Map(), async () => {}), []];
  const publish = () => versions.dateEdition((date) => dates.push(date));
  publish();
  publish();
  expect(dates).toEqual([5000, 5000]);

  versions.markServed(5000);
  const third = publish();
  vi.setSystemTime(6000);
  await third;
  expect(dates).toEqual([5000, 5000, 6000]);
});

test.each(['hina.di', 'hina.di.gz', 'hina.txt', 'index.html'])(
  'a client that goes by the date of %s misses no change of the same second',
  async (name) => {
    const folder = nodeFolder({ peers: ['a.di'] }, { 'a.di': diText(page(1)) });
    const antenna = await (await openNode(folder)).round();
    const change = (...blocks) => folder.write('a.di', diText(...blocks)) && antenna.round(0);
    travel(2000 - (Date.now() % 1000));
    await change(page(1), page(2));
    const { lastModified } = await antenna.node.site.find(name);
    await change(page(1), page(2), page(3));

    const document = await antenna.node.site.find(name);
    expect(document.isUnchangedSince(lastModified)).toBe(false);
    expect(document.modified).toBeLessThanOrEqual(Date.now());
  },
);
