// Sound files of each kind for the fuzzer to damage, and the pieces that it puts into them.
import { opml, post, rss } from './feeds.js';

// biome-ignore format: a table
const COMMON = [
  ' ', '\t', '\n', '\r', '\n\n', '\0', '\x1b', '\u2028', '\ufffe', '\u3000', 'a', '1', 'あ', '🌙', '"', "'", '=', ':', ',', '/', '\\', '#', '.', '-',
  '(', '[', '%', '%2F', '%ff', '@', '../', 'Jan', '__proto__', 'constructor', 'toString', 'file://host/', 'file:///', 'file://[', 'http://', 'x:',
];
// biome-ignore format: a table
const MARKUP = [
  '<', '>', '&', '</', '/>', '<a ', '<a>', '</a>', '<a§>', '<a§/>', ' a§="1"', ' a', '<!--', '-->', '<![CDATA[', ']]>', ']]&gt;', '<!DOCTYPE', '<?x',
  '<!ENTITY a "', '&a;', '&amp;', '&lt;', '&#0;', '&#1;', '&#xd800;', '&#xffff;', '&#x110000;', '<script', '<p>', '<br>',
];

const kind = (seeds, pieces) => ({
  seeds: seeds.map((seed) => Buffer.from(seed)),
  // A shape is built in Latin-1, so its mark for a number must be one byte.
  pieces: [...COMMON, ...pieces].map((piece) => Buffer.from(piece, piece.includes('§') ? 'latin1' : 'utf8')),
});

const DINOLOG = `title = Blog\nauthor = A\norigin = http://blog.example.org/a\n>>> 2.txt\n----\n@b = http://b.example.org/\n----
[[2026-03-01T00:00:00Z]]\nOne\n\nTwo\n--0--\n`;

// biome-ignore format: a table
export const FEEDS = kind(
  [
    rss([post(1, { title: '日記 &lt;b&gt;1&lt;/b&gt;' }), post(2, { html: '<a href="/a" title="t">a</a><img src="i.png">' })]),
    `<!DOCTYPE rss [<!ENTITY a "b">]><rss version="2.0"><channel><title>&a;</title><item><author>a@example.org (A)</author>
<category>c</category><enclosure url="a.mp3" type="audio/mpeg" length="1"/><source url="/s">S</source></item></channel></rss>`,
    `<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns="http://purl.org/rss/1.0/" xmlns:dc="http://purl.org/dc/elements/1.1/">
<channel><title>Blog</title><items><rdf:Seq><rdf:li rdf:resource="urn:a"/></rdf:Seq></items></channel><item rdf:about="urn:a"><title>T</title>
<link>/1</link><dc:date>2026-03-01T09:00:00+09:00</dc:date><dc:creator>A</dc:creator><dc:subject>s</dc:subject></item></rdf:RDF>`,
    `<feed xmlns="http://www.w3.org/2005/Atom" xml:base="/b/"><title>Blog</title><author><name>A</name></author><entry><id>urn:a</id>
<title type="html">a &amp;amp; b</title><link href="1"/><updated>2026-03-01T00:00:00Z</updated><category term="c"/><summary>s</summary>
<content type="xhtml"><div xmlns="http://www.w3.org/1999/xhtml"><p>Text</p></div></content><source><title>S</title></source></entry></feed>`,
    `{"version":"https://jsonfeed.org/version/1.1","title":"Blog","authors":[{"name":"A"}],"items":[{"id":"urn:a","url":"/1","title":"T",
"content_text":"a\\n\\nb","date_published":"2026-03-01T00:00:00Z","tags":["t"],"attachments":[{"url":"a.mp3","size_in_bytes":1}]}]}`,
    DINOLOG,
  ],
  [...MARKUP, '<item>', '<item><title>§</title></item>', '<entry><id>§</id></entry>', ' xml:base="a/"', ' xmlns:a§="urn:§"', ' mode="base64"',
    '{"id":"§"},', '\\ud800', '\\u0000', 'e999', '[[2026-03-01]]\n--0--\n'],
);

// biome-ignore format: a table
export const LISTS = kind(
  [
    opml('<outline text="News"><outline text="A" xmlUrl="http://a.example.org/feed" htmlUrl="http://a.example.org/"/></outline><outline type="rss" url="b.xml"/>'),
    opml('<outline text="a/b"><outline text="c"><outline xmlUrl="file:///feeds/a.xml"/></outline></outline><outline text="none"/>'),
    '# mine\nhttp://a.example.org/feed nameoverride="A b" daysold=3 face=a.png\nfeed://b.example.org/ limit=5 # b\nc.xml\n',
    DINOLOG,
  ],
  [...MARKUP, '<outline text="a">', '</outline>', '<outline xmlUrl="http://a.example.org/§"/>', 'a/', ' k§=v',
    '<outline text="§"><outline xmlUrl="http://a.example.org/§"/></outline>'],
);

// biome-ignore format: a table
export const PAGES = kind(
  [
    `<!DOCTYPE html><html><head><meta charset="utf-8"><base href="/b/"><link rel="alternate" type="application/rss+xml" href="feed">
<style>p{}</style></head><body><h1>日記</h1><p>更新 2026年3月1日(日) 09:00 <a href="a" onclick="x()">a</a><img src="i.png">
<table><tr><td>Sun, 1 Mar 2026 09:00 JST</table><iframe src="/v"></iframe><svg><a href="javascript:x()">s</a></svg><script>x()</script>`,
    '<math><mtext><a href="/">a</a></mtext><annotation-xml encoding="text/html"><b>b</b></annotation-xml></math><video><source src="/v"></video>',
  ],
  [...MARKUP, '<b>', '<div>', '<table>', '<template>', '<math>', '<mi href="/">', '<mglyph>', '<style>', '<noscript>', '<link href="§">', '<img src=x onerror=x()>', 'javascript:'],
);

// biome-ignore format: a table
export const SETTINGS = kind(
  [
    'REMOTE: a\nURI: http://a.example.jp/\nVIRTUAL: a.di\n\nPAGE: b\nURI: http://b.example.jp/\nTITLE: "B"\nKEYWORD: a, b\nMETHOD: GET\nKEY: 更新\n',
    'URL: http://a.example.jp/\nTitle: A\nCheck-URL: a.di\nOption: DI, GET\nKeyword: a, b\nTz: +0900\n\nURL: http://b.example.jp/\nData-URL: b.lirs\n',
    '- http://a.example.jp/\n- - URI: http://b.example.jp/\n    Title: B\n  - &a { IgnoreClass: a b, MinimumInterval: 2hour }\n- { URI: "http://d.example.jp/a.lirs", UpdateInfo: lirs }\n',
    '[Planet]\nname = "P" # ours\nlink: http://p.example.org/\nitems_per_page = 5\nmotto = a\n  b\n\n[http://a.example.org/feed]\nname = A\nfilter = a\n',
    ':planet_title: P\n:planet_link: http://p.example.org/\n:item_count: 5\n:blogs: &a\n  - :feed: http://a.example.org/feed\n    :title: A\n  - http://b.example.org/\n',
    '### note\n<TMPL_VAR name> {{ a }}<TMPL_LOOP Items><!-- TMPL_IF title --><title type="html"><TMPL_VAR NAME="title" ESCAPE="HTML"></title></TMPL_IF></TMPL_LOOP>\n',
    ...LISTS.seeds,
  ],
  ['<TMPL_VAR ', '<TMPL_VAR a>', '<', '>', '{{', '###', '*a', '{toString: 1}', '- ', ' x\n', 'k§ = v\n', 'K§: v\n', '-2', 'REMOTE: a\n'],
);
