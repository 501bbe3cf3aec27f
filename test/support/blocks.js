import { parse } from 'hinad';

export const HOUR = 3_600_000;
export const DAY = 24 * HOUR;
export const ORIGIN = 'http://origin.example.jp/';
export const ALLOW_ALL = { allow: ['*'] };

export const http = (time) => new Date(time).toUTCString();

/** The text of one block. A field that is undefined is left out. */
export function block(fields = {}) {
  const all = {
    URL: 'http://page.example.jp/',
    'Last-Modified': 'Sun, 01 Mar 2026 00:00:00 GMT',
    Authorized: 'Test/1.0',
    'Authorized-url': ORIGIN,
    Method: 'GET/200',
    ...fields,
  };
  const lines = Object.entries(all).filter(([, value]) => value !== undefined);
  return lines.map(([name, value]) => `${name}: ${value}\r\n`).join('');
}

/** A block for a numbered or named page. */
export const page = (name, fields) => block({ URL: `http://page.example.jp/${name}`, ...fields });

export const diText = (...blocks) =>
  `HINA/2.2beta\r\nUser-Agent: Test/1.0\r\n\r\n${blocks.map((text) => `${text}\r\n`).join('')}`;

/** Each character of the text is one byte, so that a test can spell out EUC-JP. */
export const diBytes = (...blocks) => Buffer.from(diText(...blocks), 'latin1');

/** 日記～ in EUC-JP. A round trip through iconv-lite would rewrite its wave dash. */
export const DIARY_EUC = '\xc6\xfc\xb5\xad\xa1\xc1';

export const fieldsOf = (bytes) => parse(bytes).blocks.map((item) => Object.fromEntries(item.fields()));

export const urlsOf = (bytes) => parse(bytes).blocks.map(({ url }) => url);
