// WDB reads a peer's file through nkf, which guesses the charset and takes no notice of the header's label.
import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { buildBlock } from '../../../src/formats/antenna/hina-di/build.ts';
import { writeBlocks, writeHeader } from '../../../src/formats/antenna/hina-di/write.ts';
import { decodeEucJp } from '../../../src/formats/charset/euc-jp.ts';
import { findProgram } from '../../support/programs.js';

const nkf = findProgram('the tests of what WDB reads', 'nkf');

test('the header has the same words in both charsets', () => {
  const bytes = writeHeader('euc-jp', 0);
  expect(decodeEucJp(bytes, 0, bytes.length).replace('EUC-JP', 'UTF-8')).toBe(writeHeader('utf-8', 0).toString());
});

test.skipIf(!nkf).each(['euc-jp', 'utf-8'])('nkf reads a file in %s, whatever its first titles are', (charset) => {
  for (const first of ['駅前のcaféと海', '©', 'Ünïcödé é é é é é é é é', '森鷗外', 'ｱﾝﾃﾅ']) {
    const titles = [...Array(30).fill(first), '海辺の日記'];
    const blocks = titles.map((Title) => ({ block: buildBlock({ URL: 'http://a.example.jp/', Title }), own: true }));
    const input = Buffer.concat([writeHeader(charset, 0), ...writeBlocks(blocks, charset)]);
    expect(execFileSync(nkf, ['-w'], { input }).toString(), first).toContain('Title: 海辺の日記');
  }
});
