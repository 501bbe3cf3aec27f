import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { merge, parse, trust, write } from '../../../src/index.ts';
import { ALLOW_ALL, block, DAY, diText, http, ORIGIN, page } from '../../support/blocks.js';

const MARCH = Date.UTC(2026, 2, 1);
const relay = (input) =>
  merge([{ name: 'a', blocks: parse(input).blocks }], { trust: trust(ALLOW_ALL), now: MARCH + DAY }).blocks;

describe('a failed check', () => {
  const tama = (chain, Method) => ({ Method, 'x-tama-method': chain });

  test.each([
    [{ Method: 'GET/200' }, false, 'REMOTE/GET/200'],
    [{ Method: 'HEAD/304' }, false, 'REMOTE/HEAD/304'],
    [{ Method: 'GET/206' }, false, 'REMOTE/GET/206'],
    [{ Method: 'GET' }, false, 'REMOTE/GET'],
    [tama('LENGTH/200'), false, 'REMOTE/200'],
    [{ Method: 'HEAD/404' }, true, 'REMOTE/HEAD/404'],
    [{ Method: 'GET/301' }, true, 'REMOTE/GET/301'],
    [{ Method: 'GET/-200' }, true, 'REMOTE/GET/-200'],
    [{ Method: 'GET/2000' }, true, 'REMOTE/GET/2000'],
    [{ Method: 'GET / 503 Busy' }, true, 'REMOTE/GET / 503 Busy'],
    [{ Method: 'ERROR/200' }, true, 'REMOTE/ERROR/200'],
    [tama('ERROR/404'), true, 'REMOTE/404'],
    [tama('REMOTE/ERROR'), true, 'REMOTE'],
    [tama('ERROR/200'), true, 'REMOTE'],
    [tama('ERROR/404', 'REMOTE/200'), true, 'REMOTE/REMOTE/200'],
  ])('%j is one: %s', (fields, isFailed, method) => {
    const [once] = relay(diText(block(fields)));
    expect(once.get('Method')).toBe(method);
    const [twice] = relay(write([once]));
    expect([twice.isFailedCheck, twice.hops]).toEqual([isFailed, once.hops + 1]);
    expect(write([twice], { format: 'lirs' }).toString().startsWith('LIRS,0,0,')).toBe(isFailed);
    expect(write([twice], { format: 'hina-txt' }).includes('HINA_OK')).toBe(!isFailed);
  });

  test('loses to an earlier success of the same date, and beats one of an older date', () => {
    const failure = block({ Method: 'GET/500', 'Last-Modified-Detected': http(MARCH + DAY) });
    const winners = (success) =>
      [diText(failure, success), diText(success, failure)].map((text) => relay(text)[0].get('Method'));
    expect(winners(block())).toEqual(['REMOTE/GET/200', 'REMOTE/GET/200']);
    expect(winners(block({ 'Last-Modified': http(MARCH - DAY) }))).toEqual(['REMOTE/GET/500', 'REMOTE/GET/500']);
  });
});

test("Hatena's date counts where there is no other, and is relayed as it came", () => {
  const hatena = { 'x-hatena-last-modified': http(MARCH - DAY) };
  const [both, alone] = relay(diText(page(1, hatena), page(2, { ...hatena, 'Last-Modified': undefined })));
  expect([both.modified, alone.modified]).toEqual([MARCH, MARCH - DAY]);
  expect(alone.fields().filter(([name]) => /modified/i.test(name))).toEqual(Object.entries(hatena));
});

describe('a file that mixes UTF-8 and EUC-JP', () => {
  const TITLES = ['山の日記', '海辺の記録と毎日の写真', 'そらのメモ', '読書と映画の感想'];
  const encoded = (text, letter) => iconv.encode(text, letter === 'u' ? 'utf-8' : 'euc-jp');
  const header = (charset) =>
    Buffer.from(`HINA/2.1\r\n${charset ? `Content-Type: text/plain; charset=${charset}\r\n` : ''}\r\n`);
  const titlesOf = (parts, options) => parse(Buffer.concat(parts), options).blocks.map((read) => read.get('Title'));
  const MIXES = ['ueee', 'euuu', 'ueue', 'eueu', 'uuee', 'eeeu', 'uuue'];

  test.each(MIXES.flatMap((mix) => ['UTF-8', 'EUC-JP', ''].map((declared) => [mix, declared])))(
    'is read block by block (%s, declared %j)',
    (mix, declared) => {
      const parts = [header(declared), ...TITLES.map((Title, at) => encoded(`${page(at, { Title })}\r\n`, mix[at]))];
      expect(titlesOf(parts)).toEqual(TITLES);
      const first = declared ? 4 : 3;
      expect(parse(Buffer.concat(parts)).blocks.map(({ line }) => line - first)).toEqual([0, 7, 14, 21]);
    },
  );

  test.each(MIXES)('is read record by record in LIRS (%s)', (mix) => {
    const record = (title, at) => encoded(`LIRS,1,1,0,0,http://page.example.jp/${at},${title},0,${ORIGIN},\n`, mix[at]);
    expect(titlesOf(TITLES.map(record))).toEqual(TITLES);
  });

  test.each([
    ['UTF-8', 'u', 'e'],
    ['EUC-JP', 'e', 'u'],
  ])('may have its one odd block at the end of a large %s file', (declared, usual, odd) => {
    const many = encoded(`${block({ Title: TITLES[1] })}\r\n`.repeat(8000), usual);
    const titles = titlesOf([header(declared), many, encoded(block({ Title: TITLES[0] }), odd)]);
    expect(titles).toEqual([...Array(8000).fill(TITLES[1]), TITLES[0]]);
  });

  test('may mix them within a block', () => {
    const parts = [
      header('UTF-8'),
      encoded(block({ Title: TITLES[0] }), 'u'),
      encoded(`X-WDB-Title: ${TITLES[2]}\r\n`, 'e'),
    ];
    const [read] = parse(Buffer.concat(parts)).blocks;
    expect([read.get('Title'), read.get('X-WDB-Title')]).toEqual([TITLES[0], TITLES[2]]);
  });

  test('keeps the bytes of its EUC-JP blocks, and reads what is valid in both as declared', () => {
    const unassigned = Buffer.from('Title: \xc6\xfc\xb5\xad\xa9\xa1\r\n', 'latin1');
    const utf8 = [TITLES[0], 'Café'].map((Title) => Buffer.from(`${block({ Title })}\r\n`));
    const { blocks } = parse(Buffer.concat([header('UTF-8'), ...utf8, Buffer.from(block()), unassigned]));
    expect(blocks[1].get('Title')).toBe('Café');
    expect(write(blocks).includes(unassigned)).toBe(true);
  });

  test('is all in one charset if the operator says so', () => {
    const parts = [
      header('UTF-8'),
      encoded(`${block({ Title: TITLES[0] })}\r\n`, 'u'),
      encoded(block({ Title: TITLES[1] }), 'e'),
    ];
    expect(titlesOf(parts, { charset: 'utf-8' })).toEqual([TITLES[0], expect.stringContaining('\ufffd')]);
  });
});
