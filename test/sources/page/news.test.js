import { describe, expect, test } from 'vitest';
import { judgeText, NO_HISTORY } from '../../../src/sources/page/news.ts';
import { DAY, HOUR } from '../../support/blocks.js';

const START = Date.UTC(2026, 2, 1);

/** Judges versions in turn, with `|` between lines. After the first, each is `N` for news, `.` for quiet or `?` for pending. */
function judge(versions, { gap = HOUR / 2, ...rules } = {}) {
  let [history, before] = [NO_HISTORY, undefined];
  const verdicts = versions.map((version, index) => {
    const { text = version, links = [], ...seen } = typeof version === 'string' ? {} : version;
    const after = { lines: text.split('|').filter(Boolean), links };
    const verdict = judgeText(
      history,
      before,
      after,
      { changes: 'lines', ...rules },
      { now: START + index * gap, interval: gap, ...seen },
    );
    [history, before] = [verdict.history, verdict.kind === 'pending' ? before : after];
    return verdict;
  });
  const marks = verdicts.slice(1).map(({ kind }) => ({ news: 'N', quiet: '.', pending: '?' })[kind]);
  return { marks: marks.join(''), last: verdicts.at(-1) };
}

const counter = (...counts) => counts.map((count) => `Beans|You are visitor ${count}`);
const moved = (text, links, time = START - HOUR) => ({ text, links, moved: { time, isBelievable: true } });

// biome-ignore format: a table
test.each([
  ['a new line', ['a', 'a|b'], {}, 'N'],
  ['a lost line', ['a|b', 'a'], {}, 'N'],
  ['a line once more', ['a|b', 'a|b|a'], {}, 'N'],
  ['another order', ['a|b', 'b|a'], {}, '.'],
  ['other line breaks', ['a b|c', 'a|b c'], {}, '.'],
  ['another order, exactly', ['a|b', 'b|a'], { changes: 'exact' }, 'N'],
  ['a relative time, exactly', ['3 days ago', '4 days ago'], { changes: 'exact' }, 'N'],
  ['a lost line, and then a new one, when added', ['a|b', 'a', 'a|c'], { changes: 'added' }, '.N'],
  ['flipping', ['a', 'b', 'a', 'b', 'a', 'a', 'b'], {}, 'N?.??.'],
  ['a return that stands for three checks', ['a', 'b', 'a', 'a', 'a', 'a'], {}, 'N??N.'],
  ['a return within eight intervals', ['a', 'b', 'b', 'a'], { gap: DAY }, 'N.?'],
  ['a return after eight intervals', ['a', ...'bbbbbbbb', 'a'], { gap: DAY }, 'N.......N'],
  ['a return after a day', ['a', ...'b'.repeat(24), 'a'], { gap: HOUR }, `N${'.'.repeat(23)}N`],
  ['a blank page once', ['Sowed beans', '', 'Sowed beans'], {}, '?.'],
  ['a short page twice', ['Sowed beans and peas', 'Busy', 'Busy'], {}, '?N'],
  ['a short page that differs each time', ['Sowed beans and peas', 'a', 'b', 'c'], {}, '??N'],
  ['real news after a busy page', ['Sowed beans and peas', 'Busy', 'Picked beans and peas'], {}, '?N'],
  ['a counter', counter(1, 9, 999, '1,024', '２０００'), {}, 'NN..'],
  ['news beside a counter', [...counter(1, 2, 3, 4), 'Peas|You are visitor 5'], {}, 'NN.N'],
  ['a counter that pauses', counter(1, 2, 3, 4, 4, 4, 5), {}, 'NN....'],
  ['a counter that has stood still for three', counter(1, 2, 3, 4, 4, 4, 4, 5), {}, 'NN....N'],
  ['a number that changes at every other check', counter(1, 2, 2, 3, 3, 4), {}, 'N.N.N'],
  ['a number that changes every two hours', counter(1, 2, 3, 4, 5), { gap: 2 * HOUR }, 'NNNN'],
  ['a counter checked hourly', counter(1, 2, 3, 4, 5), { gap: HOUR + 500 }, 'NN..'],
  ["a page's only line", [1, 2, 3, 4, 5].map((n) => `Chapter ${n}`), {}, 'NNNN'],
  ['a number under select', counter(1, 2, 3, 4, 5), { select: 'p' }, 'NNNN'],
  ['a number under extract', counter(1, 2, 3, 4, 5), { extract: '.+' }, 'NNNN'],
  ['a number, exactly', counter(1, 2, 3, 4, 5), { changes: 'exact' }, 'NNNN'],
  ['a number beside a counter of its shape', ['a|1|70', 'a|2|70', 'a|3|70', 'a|4|70', 'a|5|71'], {}, 'NN.N'],
  ['a growing list of chapters', ['Book|c1', 'Book|c1|c2', 'Book|c1|c2|c3', 'Book|c1|c2|c3|c4', 'Book|c1|c2|c3|c4|c5'], {}, 'NNNN'],
  ['another image, with no header', [{ text: 'a', links: ['1'] }, { text: 'a', links: ['2'] }], {}, '.'],
  ['another image, under a moved header', [{ text: 'a', links: ['1'] }, moved('a', ['2'])], {}, 'N'],
  ['a moved header alone', [{ text: 'a', links: ['1'] }, moved('a', ['1'])], {}, '.'],
  ['another image, under a header that goes back', [{ text: 'a', links: ['1'], initial: START }, moved('a', ['2'])], {}, '.'],
  ['new text under the same written date', [{ text: 'a', written: 5 }, { text: 'b', written: 5 }], {}, '.'],
  ['a new written date', [{ text: 'a', written: 5 }, { text: 'a', written: 6 }], {}, 'N'],
])('%s', (_, versions, rules, marks) => {
  expect(judge(versions, rules).marks).toBe(marks);
});

describe('relative times', () => {
  test.each([
    ['Posted 3 minutes ago', 'Posted an hour ago'],
    ['just now', '1 hour, 5 mins ago'],
    ['(5m ago)', '(about 2 days ago)'],
    ['23 hours ago by Sora', 'Yesterday by Sora'],
    ['豆（3分前）', '豆（１時間２０分前）'],
    ['たった今 更新', '約2ヶ月前 更新'],
    ['数秒前', '昨日'],
  ])('%s is as %s', (...versions) => expect(judge(versions).marks).toBe('.'));

  test.each([
    ['Ships in 3 days', 'Ships in 5 days'],
    ['Bake 30 minutes', 'Bake 40 minutes'],
    ['2025年前期', '2026年前期'],
    ['取消は3日前まで無料', '取消は7日前まで無料'],
    ['開場は開演の30分前', '開場は開演の60分前'],
    ['3人前', '4人前'],
    ['3 replies, 1 day ago', '4 replies, 2 days ago'],
  ])('%s is not as %s', (...versions) => expect(judge(versions).marks).toBe('N'));
});

test.each([
  ['the moved header', moved('b'), START - HOUR],
  ["a peer's date", { text: 'b', reported: START + 1000 }, START + 1000],
  ['the check, if the header is ahead', moved('b', [], START + DAY), START + HOUR / 2],
  ['the check', 'b', START + HOUR / 2],
])('a change is dated by %s', (_, version, date) => {
  expect(judge(['a', version]).last.history.modified).toBe(date);
});

test('the excerpt is the first 200 characters of the new lines, without the noise', () => {
  expect(judge(['old|1 day ago', 'new|2 days ago|old|newer']).last.excerpt).toBe('new newer');
  expect(judge([...counter(1, 2, 3, 4), 'Peas|You are visitor 5']).last.excerpt).toBe('Peas');
  expect(judge(['a', `a|${'豆'.repeat(300)}`]).last.excerpt).toBe(`${'豆'.repeat(199)}…`);
  expect(judge(['a|b', 'a']).last.excerpt).toBeUndefined();
});
