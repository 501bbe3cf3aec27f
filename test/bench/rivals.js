// `hinad sync` beside the usual tools for its two jobs. The sites send no validators, and the same bytes each time.
import assert from 'node:assert/strict';
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { text } from 'node:stream/consumers';
import { post, rss } from '../support/feeds.js';
import { addresses } from './crowds.js';
import { BIN, configure, cost, median, report, run, scratch } from './measure.js';

const TURNS = 7;
const SENTENCES = 'The river was high, and the ducks kept off. '.repeat(5);
const section = (number) =>
  `<div class="entry"><h2><a href="/walk/${number}">Walk ${number}</a></h2><p>今日は<em>川沿い</em>を歩いた。${SENTENCES}</p></div>`;

/** 1,000 pages of 34 KB. */
export async function urlwatch() {
  if (isMissing('urlwatch')) return;
  const sections = Array.from({ length: 100 }, (_, number) => section(number)).join('');
  const pages = await addresses(1000, ({ url }, response) =>
    response
      .writeHead(200, { 'content-type': 'text/html; charset=utf-8' })
      .end(`<!doctype html><title>Page ${url}</title><p>${url}</p>${sections}`),
  );
  const { first, again, theirs } = await compare({ pages }, 'urlwatch --urls jobs.yaml --cache cache.db', {
    'jobs.yaml': pages.map((url) => `url: ${url}\nfilter: [{html2text: re}]\n`).join('---\n'),
  });
  report('1,000 pages, against urlwatch', first.ratio, '×', { max: 0.9 }, `${cost(first)}; urlwatch ${theirs}`);
  report('the same bytes again', again.ratio, '×', { max: 0.6 }, cost(again));
}

/** 500 feeds of 20 entries, each with 1 KB of HTML. */
export async function newsboat() {
  if (isMissing('newsboat')) return;
  const bodies = new Map();
  const feeds = await addresses(500, ({ url }, response) =>
    response.writeHead(200, { 'content-type': 'application/rss+xml' }).end(bodies.get(url)),
  );
  for (const { pathname } of feeds.map((url) => new URL(url))) {
    const link = `http://blog.example.org${pathname}/`;
    const posts = Array.from({ length: 20 }, (_, day) =>
      post(day, { id: link + day, link: link + day, html: section(day).repeat(3) }),
    );
    bodies.set(pathname, rss(posts, { title: `Blog ${pathname}`, link }));
  }
  const { first, again, theirs } = await compare({ feeds }, 'newsboat -u urls -C config -c cache.db -x reload', {
    urls: `${feeds.join('\n')}\n`,
    config: 'reload-threads 8\n',
  });
  report('500 feeds, against Newsboat', first.ratio, '×', { max: 0.8 }, `${cost(first)}; Newsboat ${theirs}`);
  report('the same bytes again', again.ratio, '×', { max: 0.3 }, cost(again));
  report('500 feeds: memory', Math.max(first.megabytes, again.megabytes), ' MB', { max: 300 });
}

function isMissing(program) {
  const { error } = spawnSync(program, ['--version']);
  if (error) console.log(`skip ${program} is not installed, so nothing is measured against it`);
  return error !== undefined;
}

/** Our first and second rounds against the other program's first: the medians of several turns. */
async function compare(sources, command, files) {
  const [[kind, { length }]] = Object.entries(sources);
  const turns = [];
  for (const name of Array.from({ length: TURNS }, (_, turn) => kind + turn)) {
    const sync = [BIN, 'sync', '--config', configure(name, sources)];
    for (const [file, content] of Object.entries(files)) writeFileSync(scratch(name, file), content);
    const turn = { first: await run(sync), theirs: await timeOf(command, scratch(name)), again: await run(sync) };
    for (const { stderr } of [turn.first, turn.again])
      assert.match(stderr, new RegExp(`has ${length.toLocaleString('en')} pages`));
    turns.push(turn);
  }
  const medians = (round) => ({
    ratio: median(turns.map((turn) => turn[round].seconds / turn.theirs)),
    seconds: median(turns.map((turn) => turn[round].seconds)),
    megabytes: median(turns.map((turn) => turn[round].megabytes)),
  });
  const theirs = `${median(turns.map((turn) => turn.theirs)).toFixed(2)} s`;
  return { first: medians('first'), again: medians('again'), theirs };
}

async function timeOf(command, cwd) {
  const [program, ...words] = command.split(' ');
  const env = { ...process.env, HOME: cwd, no_proxy: '127.0.0.1' };
  const startedAt = performance.now();
  const child = spawn(program, words, { cwd, env, stdio: ['ignore', 'ignore', 'pipe'] });
  const [stderr, [status]] = await Promise.all([text(child.stderr), once(child, 'close')]);
  assert.equal(status, 0, stderr);
  return (performance.now() - startedAt) / 1000;
}
