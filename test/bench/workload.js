import { appendFileSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { encodeEucJp } from '../../dist/formats/charset/euc-jp.js';
import { seededRandom } from '../support/mutate.js';

const PEERS = 5;
const WORDS = '日記 雑記 開発 記録 そら うみ 週報 読書 料理 写真 ～ メモ 散歩 音楽 の 冬'.split(' ');

/** How the same blocks are saved. */
const SPELLINGS = {
  'euc-jp': encodeEucJp,
  'utf-8': (text) => Buffer.from(text.replace('charset=EUC-JP', 'charset=UTF-8')),
  gzip: encodeEucJp,
  wdb: (text) =>
    encodeEucJp(
      text
        .replace(/^([\w-]+): /gm, '$1:\t\t')
        .replaceAll('\r\n', '\n')
        .replace(/(\t\w{3}, )0/g, '$1'),
    ),
};

export const pageUrl = (page) => `http://host${page % 997}.example.jp/~user${page}/diary/`;

/** The standard workload: five peers that overlap. Each page is in three of them, and nothing has expired. */
export function writeWorkload(folder, pages, spelling = 'euc-jp') {
  const random = seededRandom(1);
  const pick = (list) => list[random(list.length)];
  const phrase = (length) => Array.from({ length }, () => pick(WORDS)).join('');
  const hour = Math.floor(Date.now() / 3_600_000) * 3600;
  const date = (secondsAgo) => new Date((hour - secondsAgo) * 1000).toUTCString();
  mkdirSync(folder, { recursive: true });
  const files = Array.from({ length: PEERS }, (_, peer) => join(folder, `peer${peer}.di`));
  const pending = files.map((_, peer) => [
    `HINA/2.2beta\r\nUser-Agent: Peer${peer}/1.0\r\nDate: ${date(0)}\r\nContent-Type: text/plain; charset=EUC-JP\r\n\r\n`,
  ]);
  const flush = () => {
    for (const [peer, file] of files.entries())
      appendFileSync(file, SPELLINGS[spelling](pending[peer].splice(0).join('')));
  };

  for (let page = 0; page < pages; page++) {
    const [title, author, age] = [phrase(4), phrase(2), 7200 + random(3e7)];
    for (let copy = 0; copy < 3; copy++) {
      const [peer, detected] = [(page + copy) % PEERS, random(3600)];
      const lines = [
        `URL: ${pageUrl(page)}`,
        'HINA-Version: HINA/2.2beta',
        `Title: ${title}`,
        `Author-Name: ${author}`,
        'Content-Type: text/html',
        `Date: ${date(detected)}`,
        `Last-Modified: ${date(age + random(2) * 86400)}`,
        `Last-Modified-Detected: ${date(detected)}`,
        `Expires: ${date(detected - 86400)}`,
        'Server: Apache',
        `Authorized: Peer${peer}/1.0`,
        `Authorized-url: http://peer${peer}.example.net/`,
        `Method: ${'REMOTE/'.repeat(random(3))}${pick(['GET', 'HEAD'])}/200`,
      ];
      pending[peer].push(`${lines.join('\r\n')}\r\n\r\n`);
    }
    if (page % 100 === 0) flush();
  }

  flush();
  if (spelling === 'gzip') for (const file of files) writeFileSync(file, gzipSync(readFileSync(file)));

  const trust = join(folder, 'trust.yaml');
  writeFileSync(trust, `allow:\n${files.map((_, peer) => `  - url: http://peer${peer}.example.net/\n`).join('')}`);
  return { files, trust };
}
