import { parseAtomFeed, parseOpml, parseRssFeed } from 'feedsmith';
import { describe, expect, test } from 'vitest';
import { convertTemplate } from '../../src/import/planet/htmltmpl.ts';
import { post, rss } from '../support/feeds.js';
import { nodeFolder } from '../support/folder.js';
import { openNode } from '../support/node.js';

const TITLE = `Q&A: <T> "x" ]]> {{ 1 }} é`;
const HTML = '<p title="a<b">1 &lt; 2&nbsp;]]&gt;<br><img src="http://a.example/?a&amp;b">&#1;</p>';
const AWKWARD = {
  version: 'https://jsonfeed.org/version/1.1',
  title: TITLE,
  items: [
    { id: 'urn:a:1', title: TITLE, content_html: HTML, date_published: '2026-03-02T20:00:00Z', tags: ['Tea', 'Rice'] },
    {
      id: '2',
      url: 'http://a.example/2?a&b',
      content_text: 'x',
      authors: [{ name: 'Ann' }],
      date_published: '2026-03-01T00:00:00Z',
      attachments: [{ url: 'http://a.example/2.mp3' }],
    },
  ],
};

/** What a template of Planet's gives, and what was listed as lost. */
async function converted(text, { document = 'a.html', feed = AWKWARD } = {}) {
  const losses = [];
  const liquid = convertTemplate(
    { document, text, include: () => 'was not found', lose: (what) => losses.push(what) },
    {},
  );
  const folder = nodeFolder(
    { node: { name: TITLE, language: 'ja' }, templates: 't', feeds: ['feed'] },
    { feed, [`t/${document}.liquid`]: liquid },
  );
  return { text: await (await (await openNode(folder)).round()).text(document), losses };
}
const inItems = (body) => `<TMPL_LOOP Items>${body};</TMPL_LOOP>`;

test.each([
  ['<TMPL_IF creator>by <TMPL_VAR creator><TMPL_ELSE>-</TMPL_IF>', '-;by Ann;'],
  ['<TMPL_IF mood>a</TMPL_IF><TMPL_IF channel_face>b</TMPL_IF><TMPL_UNLESS title_language>c</TMPL_UNLESS>', 'c;c;'],
  ['<TMPL_VAR category>/<TMPL_VAR categories>/<TMPL_VAR enclosure_href>', 'Tea/Tea, Rice/;//http://a.example/2.mp3;'],
  [
    '<TMPL_VAR date> <TMPL_VAR updated_iso>',
    'March 02, 2026 08:00 PM 2026-03-02T20:00:00+00:00;March 01, 2026 12:00 AM 2026-03-01T00:00:00+00:00;',
  ],
  [
    `<TMPL_IF author><i a=it's <TMPL_IF title>b="1<TMPL_ELSE>b="2</TMPL_IF>"><TMPL_VAR content></TMPL_IF>`,
    `;<i a=it's b="2"><p>x</p>;`,
  ],
  ['<TMPL_VAR guid_isPermaLink>', 'false;true;'],
  ['<TMPL_VAR url GLOBAL="1">', 'http://node.example.jp/a.html;http://node.example.jp/a.html;'],
  [
    '<TMPL_IF author><TMPL_VAR summary><a title="<TMPL_VAR content>" b=<TMPL_VAR date_822>></TMPL_IF>',
    ';<p>x</p><a title="&lt;p&gt;x&lt;/p&gt;" b=Sun,&#32;01&#32;Mar&#32;2026&#32;00:00:00&#32;+0000>;',
  ],
  [
    '<TMPL_IF author><script>if (a<b) c("<TMPL_VAR content>")</script><TMPL_VAR content></TMPL_IF>',
    ';<script>if (a<b) c("&lt;p&gt;x&lt;/p&gt;")</script><p>x</p>;',
  ],
])('in the loop of items, %s', async (body, text) => {
  expect((await converted(inItems(body))).text).toBe(text);
});

test('the variables of a loop', async () => {
  const names = ['PASS__', 'FIRST__', 'INNER__', 'LAST__', 'ODD__', 'EVERY__2'];
  const template = inItems(names.map((name) => `<TMPL_VAR __${name}>`).join(''));
  const { text } = await converted(template, { feed: rss([1, 2, 3, 4].map((day) => post(day))) });
  expect(text).toBe('110010;201001;301010;400100;');
});

test('a careless template still works, and its faults are listed', async () => {
  const template =
    '</TMPL_IF>{% endraw %}{<TMPL_UNLESS x>a<TMPL_ELSE>b<TMPL_ELSE></TMPL_IF><TMPL_LOOP Days>d</TMPL_LOOP><TMPL_IF Items>e';
  const { text, losses } = await converted(template);
  expect([text, losses.length]).toEqual(['{% endraw %}{ae', 4]);
});

describe('a feed template gives a valid feed', () => {
  /** XML parsers of this size forgive much, so what they forgive is looked for here. */
  function expectWellFormed(xml) {
    const markup = xml.replace(/^<\?xml[^<>]*utf-8[^<>]*>|<!\[CDATA\[.*?\]\]>/gs, '');
    expect(markup).not.toMatch(/&(?!(amp|lt|gt|quot|#\d+);)|\]\]>|[^\P{Cc}\n]/u);
    let rest = markup.replace(/<([\w:]+)( [\w:]+="[^"<]*")*(\/?)>/g, (_, name, __, empty) =>
      empty ? '' : `<${name}>`,
    );
    for (let last; rest !== last; ) [last, rest] = [rest, rest.replace(/<([\w:]+)>[^<]*<\/\1>/g, '')];
    expect(rest.trim()).toBe('');
  }
  const DECLARATION = '\n<?xml version="1.0" encoding="iso-8859-1"?>';
  const isContent = expect.stringMatching(/^<p title="a.*b">1 .* 2\u00a0\]\].*<br\/?><img [^<>]*><\/p>$/);

  test.each(['<TMPL_VAR content>', '<TMPL_VAR content ESCAPE="HTML">', '<![CDATA[<TMPL_VAR content>]]>'])(
    'in RSS, with %s',
    async (content) => {
      const { text } = await converted(
        `${DECLARATION}<rss version="2.0"><channel><title><TMPL_VAR name></title><description><TMPL_VAR name></description><TMPL_LOOP Items><item>
<title><TMPL_VAR title></title><guid><TMPL_VAR id></guid><link><TMPL_VAR link></link><description>${content}</description><pubDate><TMPL_VAR date_822></pubDate><author><TMPL_VAR author></author>
<TMPL_IF enclosure_href><enclosure url="<TMPL_VAR enclosure_href>" length="<TMPL_VAR enclosure_length>" type="<TMPL_VAR enclosure_type>"/></TMPL_IF></item></TMPL_LOOP></channel></rss>`,
        { document: 'rss20.xml' },
      );
      expectWellFormed(text);
      expect(text).toContain('<enclosure url="http://a.example/2.mp3" length="0" type="application/octet-stream"/>');
      expect(text).toContain(`<description>Q&amp;A: &lt;T&gt;`);
      expect(parseRssFeed(text).items).toMatchObject([
        {
          title: TITLE,
          guid: { isPermaLink: false },
          link: 'http://node.example.jp/',
          description: expect.stringContaining('<br><img'),
          pubDate: 'Mon, 02 Mar 2026 20:00:00 +0000',
        },
        {
          guid: { isPermaLink: true },
          dc: { creators: ['Ann'] },
          link: 'http://a.example/2?a&b',
          description: '<p>x</p>',
        },
      ]);
    },
  );

  test('in Atom', async () => {
    const { text } = await converted(
      `${DECLARATION}<feed xmlns="http://www.w3.org/2005/Atom"><id></id><author><name><TMPL_VAR owner_name></name><email><TMPL_VAR owner_email></email></author><TMPL_LOOP Items><entry>
<title type="html"<TMPL_IF title_language> xml:lang="<TMPL_VAR title_language>"</TMPL_IF>><TMPL_VAR title ESCAPE="HTML"></title><rights><![CDATA[<TMPL_VAR title>]]></rights>
<content type="xhtml"><div xmlns="http://www.w3.org/1999/xhtml"><TMPL_VAR content></div></content>
<source><id><TMPL_VAR channel_id></id><updated><TMPL_VAR channel_updated_iso></updated></source></entry></TMPL_LOOP></feed>`,
      { document: 'atom.xml' },
    );
    expectWellFormed(text);
    expect(text).not.toMatch(/<(id|name|email|updated)><\//);
    expect(text).toContain('<title type="html">Q&amp;amp;A: &amp;lt;T&amp;gt;');
    expect(/<div [^>]*>(.*?)<\/div>/.exec(text)[1]).toEqual(isContent);
    expect(parseAtomFeed(text).id).toBe('http://node.example.jp/atom.xml');
  });

  test('in OPML', async () => {
    const { text } = await converted(
      `${DECLARATION}<opml version="1.1"><head><title><TMPL_VAR name></title></head><body><TMPL_LOOP Channels><outline text="<TMPL_VAR name>"/></TMPL_LOOP></body></opml>`,
      { document: 'opml.xml' },
    );
    expectWellFormed(text);
    expect(parseOpml(text)).toMatchObject({ head: { title: TITLE }, body: { outlines: [{ text: TITLE }] } });
  });
});
