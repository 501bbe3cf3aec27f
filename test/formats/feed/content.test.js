import { expect, test } from 'vitest';
import { cleanEntry } from '../../../src/formats/feed/raw.ts';
import { readFeed } from '../../../src/formats/feed/read.ts';
import { sanitiseHtml } from '../../../src/formats/html/sanitise.ts';
import { atom, post, rss } from '../../support/feeds.js';

const SITE = 'http://blog.example.org';
const contentOf = (text) => cleanEntry(readFeed(Buffer.from(text), { url: `${SITE}/feed` }).feed.entries[0]).content;
const html = (text) => contentOf(rss([post(1, { html: text })]));
const xhtml = (text) =>
  contentOf(
    atom(`<entry><content type="xhtml"><div xmlns="http://www.w3.org/1999/xhtml">${text}</div></content></entry>`),
  );
const link = (path, text = SITE + path) => `<a href="${SITE}${path}" rel="nofollow noopener">${text}</a>`;

test('a fragment leads to the post', () => {
  expect(html('<a href="#fn1">1</a><a href="/2#fn1">2</a>')).toBe(link('/1#fn1', '1') + link('/2#fn1', '2'));
});

test.each([
  ['<video><source src="/a.mp4"><source src="/a.webm">No player</video>', link('/a.mp4')],
  ['<audio><source src="javascript:x()"><source src="data:audio/wav,a"><source src="/a.ogg"></audio>', link('/a.ogg')],
  ['<video src="/a.mp4" poster="/a.png" onplay="x()"></video>', link('/a.mp4')],
  ['<video src="javascript:x()"><a href="/a.mp4">the film</a></video>', link('/a.mp4', 'the film')],
  ['<iframe src="javascript:x()"><b>No frames</b></iframe>a', 'a'],
  ['<iframe src="/v" allowfullscreen/><p>after</p>', `${link('/v')} <p>after</p>`],
  ['See<video src="/v"></video><audio src="/a"></audio>now', `See ${link('/v')}  ${link('/a')} now`],
  ['<script src="/a.js" /><p>after</p>', '<p>after</p>'],
  ['<p xml:lang="fr">a</p><q lang="ja">b</q>', '<p lang="fr">a</p><q lang="ja">b</q>'],
])('%s in HTML', (text, expected) => {
  expect(html(text)).toBe(expected);
});

test.each([
  ['<iframe src="/v"/>', `${link('/v')} `],
  ['<video><source src="/v"/></video>', `${link('/v')} `],
  ['<script src="/a.js"/><textarea/><title/><style/><object/>', ''],
  ['<b/><a href="/2"/><br/>', `<b></b>${link('/2', '')}<br>`],
  [
    '<m:math xmlns:m="http://www.w3.org/1998/Math/MathML"><m:mspace/><m:mi>x</m:mi></m:math>',
    '<math><mspace></mspace><mi>x</mi></math>',
  ],
])('%s in XHTML swallows nothing', (text, expected) => {
  expect(xhtml(`${text}<p>after</p>`)).toBe(`${expected}<p>after</p>`);
});

const FORMULA = '<math display="block"><mfrac><mi mathvariant="bold">x</mi><mn>2</mn></mfrac><mo>&#x3C;</mo></math>';

test.each([
  [FORMULA, FORMULA],
  ['<mml:math><mml:mi>x</mml:mi></mml:math>', '<math><mi>x</mi></math>'],
  ['<math><semantics><mi>x</mi><annotation>x</annotation></semantics></math>', '<math><mrow><mi>x</mi></mrow></math>'],
  [
    '<math><mfenced open="["><mi>a</mi><mi>b</mi></mfenced></math>',
    '<math><mrow><mo>[</mo><mi>a</mi><mo>,</mo><mi>b</mi><mo>)</mo></mrow></math>',
  ],
  ['<math href="javascript:x()"><mi xlink:href="/" onclick="x()" style="a:b">x</mi></math>', '<math><mi>x</mi></math>'],
  ['<math><a href="/"><maction actiontype="toggle"></maction></a></math>', '<math><mrow><mrow></mrow></mrow></math>'],
  ['<math><annotation-xml encoding="text/html"><img src=x onerror=x()></annotation-xml></math>', '<math></math>'],
  [
    '<math><mtext><table><mglyph><style><img src=x onerror=x()></style></table></mtext></math>',
    '<math><mtext></mtext></math>',
  ],
  ['<math><mtext><div><b>a</b></div></mtext></math>', '<math><mtext>a</mtext></math>'],
  ['<mi>x</mi>', 'x'],
])('the formula %s is safe, and parses the same again', (text, expected) => {
  expect([sanitiseHtml(text, SITE), sanitiseHtml(expected, SITE)]).toEqual([expected, expected]);
});
