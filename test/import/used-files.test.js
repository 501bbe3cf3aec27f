import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, symlinkSync } from 'node:fs';
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { POLICIES } from '../../src/publish/web/policy.ts';
import { post, rss } from '../support/feeds.js';
import { importing } from '../support/importing.js';

const settings = (more = '', output = 'out') =>
  `[Planet]\nname = Pals\nlink = http://planet.example.org/p/\noutput_dir = ${output}\ntemplate_files = index.html.tmpl rss20.xml.tmpl\n${more}`;
const filesIn = (folder) =>
  readdirSync(folder.path('site/templates'), { recursive: true })
    .filter((name) => name.includes('.') && !name.endsWith('.liquid'))
    .sort();
const withContent = (content, ...names) => Object.fromEntries(names.map((name) => [name, content]));
const planet = (ini, page, files, prepare) =>
  importing({ 'config.ini': ini, 'index.html.tmpl': page, 'rss20.xml.tmpl': '', ...files }, 1, prepare);

test("Venus's fullurl is the document's address, and Planet's id_hash is the MD5 of an entry's id", async () => {
  const { folder, losses, sync } = await planet(
    settings('[a.xml]\n'),
    '<TMPL_LOOP Items><TMPL_VAR id_hash> </TMPL_LOOP>',
    {
      'rss20.xml.tmpl': '<TMPL_IF fullurl><TMPL_VAR fullurl ESCAPE="HTML"></TMPL_IF>',
      'a.xml': rss([post(1), post(2)]),
    },
  );
  await sync();
  expect(folder.read('out/rss20.xml')).toBe('http://planet.example.org/p/rss20.xml');
  const md5 = (text) => createHash('md5').update(text).digest('hex');
  expect(folder.read('out/index.html')).toBe(`${md5('urn:post:2')} ${md5('urn:post:1')} `);
  expect(losses).not.toContain('variable');
});

test("the members' faces come along, however a template names them", async () => {
  const feeds = `dir = art\n[DEFAULT]\nface = usual.png\n[a.xml]\nname = Ann\nface = ann.png\nbadge = b/a.gif\n[b.xml]
[c.xml]\nface = gone.png\nbadge = http://else.example/c.gif\n[d.xml]\nface = ../../config.ini\n`;
  const page = `<TMPL_LOOP Items><img src="images/<TMPL_VAR channel_face ESCAPE="HTML">"></TMPL_LOOP>
<TMPL_LOOP Channels><img src="<TMPL_IF badge><TMPL_VAR badge><TMPL_ELSE>none.gif</TMPL_IF>">
<img src='<TMPL_VAR dir>/<TMPL_VAR name>.jpg'></TMPL_LOOP><img src="<TMPL_VAR link>logo.png">`;
  const wanted = ['art/Ann.jpg', 'b/a.gif', 'images/ann.png', 'images/usual.png', 'logo.png', 'none.gif'];
  const files = withContent('x', ...[...wanted, 'images/former.png'].map((name) => `out/${name}`));
  const { folder, losses } = await planet(settings(feeds), page, files);
  expect(filesIn(folder)).toEqual(wanted);
  expect(losses.match(/\S+ was not found/g)).toEqual(['images/gone.png was not found']);
});

test("a file that is named from the site's root comes along, and its link leads to the copy", async () => {
  const links = ['/planet.css', '/p/a.js?v=1', 'http://planet.example.org/p/i/a.png', '/gone.css', '/', '/p/rss20.xml'];
  const page = (list) => list.map((link) => `<link href="${link}">`).join('');
  const feed = '<rss version="2.0"><a href="http://planet.example.org/p/i/a.png"/></rss>';
  const css = (link) =>
    iconv.encode(`/* 日本語の注釈です。 url(/no.png) */\r\na { background: url(${link}) }\r\n`, 'euc-jp');
  const { folder, losses, sync } = await planet(
    settings('[a.xml]\nface = a.png\n'),
    `${page(links)}<TMPL_LOOP Channels><img src=/i/<TMPL_VAR face>></TMPL_LOOP>`,
    {
      'rss20.xml.tmpl': feed,
      'a.xml': rss([post(1)]),
      'out/planet.css': '@import "/css/b.css";',
      'out/css/b.css': css('/i/b.png'),
      ...withContent('x', 'out/a.js', 'out/i/a.png', 'out/i/b.png', 'out/no.png', 'out/rss20.xml'),
    },
  );
  expect(filesIn(folder)).toEqual(['a.js', 'css/b.css', 'i/a.png', 'i/b.png', 'planet.css']);
  expect(folder.read('site/templates/planet.css')).toBe('@import "css/b.css";');
  expect(readFileSync(folder.path('site/templates/css/b.css'))).toEqual(css('../i/b.png'));
  expect(losses).toContain('index.html.tmpl: /gone.css was not found');
  await sync();
  expect([folder.read('out/index.html'), folder.read('out/rss20.xml')]).toEqual([
    `${page(['planet.css', 'a.js?v=1', 'i/a.png', ...links.slice(3)])}<img src=i/a.png>`,
    feed,
  ]);
});

test.each([
  ['www/index.html', ['a.css', 'b.css', 'up.png']],
  ['www/notes.txt', ['b.css']],
])('the folder above the output folder counts as the root only with a front page (%s)', async (name, copied) => {
  const page = '<link href="/a.css"><link href="/b.css"><link href="b.css"><img src="../up.png"><a href="/notes.txt">';
  const { folder } = await planet(settings('', 'www/p'), page, {
    ...withContent('site', name, 'www/a.css', 'www/b.css', 'www/up.png', 'www/notes.txt'),
    'www/p/b.css': 'planet',
  });
  expect([filesIn(folder), folder.read('site/templates/b.css')]).toEqual([copied, 'planet']);
});

test('any other file comes along only if it is public already', async () => {
  const names = 'about.html a.php a.yml .htpasswd members/list.html atom.xml status.html'.split(' ');
  const links = [...names, 'notes.txt', 'link.txt', 'link.png', '..%2Fnotes.txt', '..%2F..%2Fa.png'];
  const { folder, losses } = await planet(
    settings(),
    links.map((name) => `<a href="/${name}"><a href="${name}">`).join(''),
    withContent('x', 'notes.txt', 'key.pem', ...names.map((name) => `out/${name}`)),
    (folder) => {
      symlinkSync(folder.path('notes.txt'), folder.path('out/link.txt'));
      symlinkSync(folder.path('key.pem'), folder.path('out/link.png'));
    },
  );
  expect(filesIn(folder)).toEqual(['about.html']);
  expect(losses).toContain('members/list.html may be private');
});

test('what hinad serve will block is listed, with its line in the converted template', async () => {
  const page = `### a comment with <script>
<body onload="a()"><TMPL_INCLUDE part.tmpl>
<a title="a > b"
  <TMPL_IF name>onClick=b()</TMPL_IF> href=" JavaScript:c()">
<object data=a.swf><embed src=a.swf></object><iframe src=a.html></iframe><video></video>
<script>document.write('<embed>')</script><script src="<TMPL_VAR cdn>/a.js"></script>
<link rel=stylesheet href="https://else.example/a.css"><base href="/"><form action="//else.example/find"></form>
<style>
@import url("//else.example/b.css"); a { background: url(//else.example/a.png) }</style>
<!-- <script></script> --><script type="application/ld+json">{}</script><p style="color: red">javascript: onclick=
<script src="http://planet.example.org/p/a.js"></script><img src="//else.example/a.png"><form action=find></form>
<link rel=stylesheet href=a.css>`;
  const { stderr } = await planet(settings('cdn = https://cdn.example\n'), page, {
    'part.tmpl': '\n<body onload="a()">',
    'rss20.xml.tmpl': '<rss version="2.0"><![CDATA[<script></script>]]></rss>',
    'out/a.js': '',
    'out/a.css': '/* @import "//else.example/no.css";\n*/ @font-face { src: url(//else.example/a.woff2) }',
  });
  const listed = stderr.split('hinad serve will block')[1].match(/(?<=^ {2}).*/gm);
  expect(listed.map((line) => line.replace('index.html.liquid:', ''))).toEqual([
    'a.css:2: the font "//else.example/a.woff2"',
    '1: the event handler onload',
    '2: the event handler onload',
    '4: the event handler onclick',
    '4: a javascript: link',
    ...['object', 'embed', 'iframe', 'video'].map((name) => `5: the element <${name}>`),
    '6: an inline script',
    '6: the script "https://cdn.example/a.js"',
    '7: the style sheet "https://else.example/a.css"',
    '7: the element <base>',
    '7: the form that is sent to "//else.example/find"',
    '9: the style sheet "//else.example/b.css"',
  ]);
});

test('the policy is the one that src/import/planet/blocked.ts was written for', () => {
  expect(POLICIES.custom).toBe(
    "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data: http: https:; font-src 'self'; connect-src 'self'; manifest-src 'self'; form-action 'self'; base-uri 'none'",
  );
});
