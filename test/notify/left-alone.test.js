import { expect, test } from 'vitest';
import { sendWaiting } from '../../src/notify/outbox.ts';
import { DAY, diText, HOUR, http, page } from '../support/blocks.js';
import { post, rss } from '../support/feeds.js';
import { nodeFolder } from '../support/folder.js';
import { startMock } from '../support/mock.js';
import { seededRandom } from '../support/mutate.js';
import { diary } from '../support/news.js';
import { openNode } from '../support/node.js';
import { startHook } from '../support/recipients.js';

const STEPS = 30;
const SKEWS = [0, 0, 0, -HOUR / 6, -9 * HOUR, -40 * DAY, -20_000 * DAY, HOUR / 2, 9 * HOUR, 365 * DAY];
const REMOTE = 'http://page.example.jp/a';
const SEEDS = process.env.SEEDS ? Array.from({ length: Number(process.env.SEEDS) }, (_, seed) => seed + 1) : [1, 2];

/** A page, a feed and a peer. Each change has a word of its own, which its notice holds. */
async function startWeb(folder) {
  const site = await startMock();
  const [lines, posts] = [['Monday'], [post(1)]];
  const serve = () => Object.assign(site.routes, { '/page': diary(...lines), '/feed': rss(posts) });
  serve();
  folder.write('peer.di', diText(page('a')));
  const addPost = (word, date) => posts.unshift(post(posts.length + 1, { html: word, date })) && serve();
  return {
    settings: {
      peers: ['peer.di'],
      pages: [site.url('/page'), { url: REMOTE, method: 'remote' }],
      feeds: [site.url('/feed')],
    },
    page: (word) => lines.push(word) && serve(),
    dated: addPost,
    undated: (word) => addPost(word),
    peer: (word, time) =>
      folder.write('peer.di', diText(page('a', { 'Last-Modified': http(time), 'X-Hinad-Excerpt': word }))),
  };
}

test.each(SEEDS)('through wrong clocks, refusals and restarts, each change is told once: seed %i', async (seed) => {
  const random = seededRandom(seed);
  const pick = (items) => items[random(items.length)];
  const [hook, folder] = [await startHook(), nodeFolder()];
  const web = await startWeb(folder);
  folder.configure({ ...web.settings, notify: [{ url: hook.url }] });
  const opened = await openNode(folder);
  const [changes, mayRepeat] = [[], new Set()];
  const wordsIn = ({ body }) => body.match(/word[a-z]+/g) ?? [];
  let skew = 0;
  let isPeerUnheard = false;

  async function round(nextSkew, { isDown, diesAfterCheck, diesInRequest } = {}) {
    await opened.node.collectNews();
    await opened.round(pick([HOUR / 60, HOUR / 2, 3 * HOUR]) + nextSkew - skew);
    skew = nextSkew;
    if (diesAfterCheck) await opened.restart();
    await opened.node.collectNews();
    // Under a clock that is behind, a peer's block is from the future. The peer's next would take its place unseen.
    isPeerUnheard &&= skew < 0;
    const death = new AbortController();
    hook.refuse = (request) => {
      if (isDown || request.body.includes('spam')) return { status: isDown ?? 400 };
      if (!diesInRequest) return undefined;
      for (const word of wordsIn(request)) mayRepeat.add(word);
      return death.abort();
    };
    const { store, setup } = opened.node;
    await sendWaiting(store.notices, setup.settings.notify[0], setup.settings, death.signal).catch((error) => {
      expect(error.name).toBe('AbortError');
      return opened.restart();
    });
  }

  await round(0);
  for (let step = 0; step < STEPS; step++) {
    for (const kind of ['page', 'dated', 'undated', 'peer']) {
      if (random(5) < 3 || (kind === 'peer' && isPeerUnheard)) continue;
      const word = `word${kind}${`${step}`.replace(/\d/g, (digit) => 'abcdefghij'[digit])}`;
      const peerSkew = kind === 'peer' ? pick([0, 0, 0.8 * HOUR, -40 * DAY]) : 0;
      web[kind](word, Date.now() - skew + peerSkew);
      changes.push(word);
      isPeerUnheard ||= kind === 'peer';
    }
    if (random(7) === 0) web.undated('spam');
    const isDown = pick([undefined, undefined, undefined, 400, 503]);
    await round(random(2) === 0 ? skew : pick(SKEWS), {
      isDown,
      diesAfterCheck: random(7) === 0,
      diesInRequest: random(7) === 0,
    });
  }
  await round(0);

  const told = hook.posts.flatMap(wordsIn);
  expect([...new Set(told)].sort()).toEqual(changes.sort());
  expect(told.filter((word, index) => told.indexOf(word) < index && !mayRepeat.has(word))).toEqual([]);
  expect(hook.messages().flatMap(({ notices }) => notices.filter((notice) => !/word/.test(notice.excerpt)))).toEqual(
    [],
  );
});
