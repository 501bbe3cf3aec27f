import { existsSync, readdirSync, symlinkSync } from 'node:fs';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { opml, post, rss } from '../support/feeds.js';
import { tempFolder } from '../support/folder.js';
import { importing } from '../support/importing.js';
import { startMock } from '../support/mock.js';
import { hinadIn } from '../support/process.js';

const HEAD = '[Planet]\nname = Pals\nlink = http://planet.example.org/p/\n';
const filesIn = (folder) => readdirSync(folder.path('site/templates'), { recursive: true }).sort();

test('Planet, with its templates converted', async () => {
  const mock = await startMock({
    '/a.rss?x=1;y': rss([post(1, { title: 'a &lt; b' }), post(2, { date: Date.UTC(2026, 2, 1, 1) })]),
  });
  const ini = `; mine\n[Planet]\nname = "Planet Pal"  # ours\nlink: http://planet.example.org/\nowner_name = Owner\noutput_dir = out\nitems_per_page = 5\ncache_directory = cache
new_date_format = %Y-%m-%d\ntemplate_files = pal/index.html.tmpl\n  gone.tmpl\n\n[DEFAULT]\nfacewidth = 65\n\n[${mock.url('/a.rss?x=1;y')}]\nname = A & B\nface = a.png\n`;
  const template = `### a comment\n<TMPL_VAR name> <TMPL_VAR NAME="url"> {{ kept }}
<TMPL_LOOP Channels><TMPL_VAR name ESCAPE="HTML"> <TMPL_VAR link ESCAPE="URI"> <TMPL_VAR face>/<TMPL_VAR facewidth></TMPL_LOOP>
<TMPL_LOOP Items><TMPL_IF new_date>[<TMPL_VAR new_date>]</TMPL_IF><tmpl_if new_channel>(<TMPL_VAR channel_face>)</tmpl_if><!-- TMPL_VAR title --> <TMPL_VAR content><TMPL_UNLESS author>anon<TMPL_ELSE>by</TMPL_UNLESS> <TMPL_VAR date_822><TMPL_VAR mood>
</TMPL_LOOP>`;
  const { folder, settings, losses, sync } = await importing({
    'pal/config.ini': ini,
    'pal/index.html.tmpl': template,
  });
  expect(settings).toMatchObject({
    node: { name: 'Planet Pal', url: 'http://planet.example.org/', owner: 'Owner' },
    planet: { entries: 5 },
  });
  expect(losses).toMatch(/cache_directory.*\n.*variable mood.*\n.*gone.tmpl was not found/);
  await sync();
  expect(folder.read('out/index.html').split('\n')).toEqual([
    'Planet Pal http://planet.example.org/index.html {{ kept }}',
    'A &amp; B http%3A%2F%2Fblog.example.org%2F a.png/65',
    '[2026-03-01](a.png)Post 2 <p>Text 2</p>anon Sun, 01 Mar 2026 01:00:00 +0000',
    'a &lt; b <p>Text 1</p>anon Sun, 01 Mar 2026 00:00:00 +0000',
    '',
  ]);
});

test.each(['', '# To fill in.\n', 'listen: 8080\n'])('an import completes settings that say only %j', async (text) => {
  const folder = tempFolder({ 'hinad.yaml': text, 'config.ini': `${HEAD}[http://a.example.org/feed]\nname = A\n` });
  const { status } = await hinadIn(folder, 'import', 'config.ini', '--config', 'hinad.yaml');
  expect(status).toBe(0);
  expect(folder.read('hinad.yaml')).toContain(text);
  expect(parse(folder.read('hinad.yaml'))).toMatchObject({
    node: { url: 'http://planet.example.org/p/' },
    feeds: [{ url: 'http://a.example.org/feed', name: 'A' }],
  });
});

test("Venus's theme brings its templates and files, and XSLT leaves only its address", async () => {
  const { folder, settings, losses, sync } = await importing({
    'venus/pal/config.ini': `${HEAD}output_theme = fancy\nfilters = shorten.py?a=1\nbill_of_materials = images/#{face}\n# <TMPL_VAR name>
[pal/a.xml]\nname = Andr&eacute;\nface = a.png\n[shorten.py?a=1]\nwidth = 500\n[index.html.xslt]\ndays_per_page = 3\n`,
    'venus/pal/a.xml': rss([post(1)]),
    'venus/pal/images/a.png': 'face',
    'venus/themes/fancy/config.ini':
      '[Planet]\ntemplate_files:\n  index.html.tmpl\n  rss20.xml.xslt\n  opml.xml.tmpl\n  foafroll.xml.xslt\ntemplate_directories:\n  ../common\nbill_of_materials:\n  planet.css\n  gone.png\n',
    'venus/themes/fancy/index.html.tmpl':
      '<TMPL_INCLUDE head.tmpl><TMPL_LOOP Channels><TMPL_INCLUDE NAME="../row.tmpl"></TMPL_LOOP>',
    'venus/themes/fancy/inc/head.tmpl': '<h1><TMPL_VAR name></h1><TMPL_VAR feed> <TMPL_VAR feedtype> ',
    'venus/themes/fancy/row.tmpl': '<TMPL_VAR name>',
    'venus/themes/fancy/planet.css': 'h1{}',
    'venus/themes/common/opml.xml.tmpl': '<opml version="1.1"/>',
    'venus/themes/common/rss20.xml.xslt': '<xsl:stylesheet/>',
  });
  expect(settings).toMatchObject({ node: { timezone: 'UTC', language: 'en' }, feeds: [{ name: 'André' }] });
  expect(filesIn(folder)).toEqual(['images', 'images/a.png', 'index.html.liquid', 'opml.xml.liquid', 'planet.css']);
  for (const loss of [
    'config.ini:5: filters are programs, and are not run: shorten.py?a=1',
    'fancy/config.ini:9: gone.png of bill_of_materials was not found',
    'config.ini:12: width of [shorten.py?a=1] has no effect',
    "fancy/config.ini:2: the template rss20.xml.xslt is XSLT, which is not converted, so rss20.xml is hinad's own rss.xml",
    'so foafroll.xml is not published',
    'entries go by the date of publication',
  ])
    expect(losses).toContain(loss);
  await sync();
  expect(folder.read('site/public/index.html')).toBe('<h1>Pals</h1>http://planet.example.org/p/rss20.xml rss André');
  expect(folder.read('site/public/rss20.xml')).toContain('Post 1');
  expect(existsSync(folder.path('site/public/rss20.xml.xslt'))).toBe(false);
});

test('a theme that is not there leaves the usual addresses', async () => {
  const { settings, losses } = await importing({ 'config.ini': `${HEAD}output_theme = asf\n` });
  expect(settings.aliases).toEqual({
    'index.html': 'planet.html',
    'rss10.xml': 'rss.xml',
    'rss20.xml': 'rss.xml',
    'opml.xml': 'sources.opml',
  });
  expect(losses).toContain('the theme asf was not found');
});

test('no private file is published, and includes that go round end', async () => {
  const names = 'config.ini ../secret.txt link.css .htpasswd .git/config a.php a.liquid hina.di';
  const includes = ['../config.ini', '../../secret.txt', '../.git/config', 'a.tmpl', 'gone.tmpl'];
  const { folder, losses } = await importing(
    {
      'p/config.ini': `${HEAD}password = SECRET\ntemplate_files = index.html.tmpl config.ini status.tmpl\nbill_of_materials = ${names}\n`,
      'p/index.html.tmpl': includes.map((name) => `<TMPL_INCLUDE ${name}>`).join(''),
      'p/inc/a.tmpl': 'a<TMPL_INCLUDE b.tmpl>',
      'p/inc/b.tmpl': 'b<TMPL_INCLUDE a.tmpl>',
      ...Object.fromEntries(
        ['secret.txt', 'p/.htpasswd', 'p/.git/config', 'p/a.php', 'p/a.liquid', 'p/hina.di', 'p/status.tmpl'].map(
          (name) => [name, 'SECRET'],
        ),
      ),
    },
    1,
    (folder) => symlinkSync(folder.path('secret.txt'), folder.path('p/link.css')),
  );
  expect([filesIn(folder), folder.read('site/templates/index.html.liquid')]).toEqual([['index.html.liquid'], 'ab']);
  expect(losses.match(/of bill_of_materials .* not copied/g)).toHaveLength(8);
  expect(losses.match(/TMPL_INCLUDE .* left out/g)).toHaveLength(5);
  expect(losses).toContain('TMPL_INCLUDE a.tmpl includes itself');
});

test('each template keeps its limits and formats, in a node that has another zone and language', async () => {
  const template = '<TMPL_LOOP Items><TMPL_IF new_date>[<TMPL_VAR new_date>]</TMPL_IF><TMPL_VAR title>;</TMPL_LOOP>';
  const { folder, settings, sync } = await importing({
    'config.ini': `${HEAD}template_files = a.txt.tmpl b.txt.tmpl c.txt.tmpl\nactivity_threshold = 90\n[DEFAULT]\ndays_per_page = 10
[a.txt.tmpl]\ndays_per_page = 2\n[b.txt.tmpl]\nitems_per_page = 1\nnew_date_format = %x\n[a.xml]\n`,
    'a.xml': rss([post(1), post(15), post(20), post(21, { date: Date.UTC(2026, 2, 20, 23) })]),
    ...Object.fromEntries(['a', 'b', 'c'].map((name) => [`${name}.txt.tmpl`, template])),
    'site/hinad.yaml': { node: { url: 'http://me.example/' }, output: 'public' },
    'site/trust/allowed.yaml': 'allow: []',
  });
  expect([settings.node.timezone, settings.planet]).toEqual([undefined, { span: '10d', quietAfter: '90d' }]);
  await sync();
  expect(['a', 'b', 'c'].map((name) => folder.read(`site/public/${name}.txt`))).toEqual([
    '[March 20, 2026]Post 21;Post 20;',
    '[03/20/26]Post 21;',
    '[March 20, 2026]Post 21;Post 20;[March 15, 2026]Post 15;',
  ]);
});

test("a feed's options", async () => {
  const { folder, settings, losses, sync } = await importing({
    'config.ini': `${HEAD}filter = (?i)tea\nexclude = spam\ntemplate_files = a.html.tmpl\nnote = <b>Hi</b>\n[DEFAULT]\nhost = a.example
[a.xml]\nname = A\nfilter = green\nexclude = eggs\nhome = http://%(host)s/\nfuture_dates = ignore_entry\n[a.xml]\ndescription = Mine
[b.xml]\nname = B\nhidden = 1\n[list.opml]\ncontent_type = opml\n[friends.rdf]\ncontent_type = foaf\n[http//typo.example/]\n`,
    'a.xml': rss(
      ['Green tea', 'Tea', 'Green', 'Green tea, spam', 'Tea, green eggs'].map((title, day) => post(day + 1, { title })),
    ),
    'b.xml': rss([post(9, { title: 'Tea' })]),
    'list.opml': opml(''),
    'a.html.tmpl':
      '<TMPL_VAR note><TMPL_LOOP Items><TMPL_VAR title> <TMPL_VAR channel_home> <TMPL_VAR channel_description> <TMPL_VAR channel_note></TMPL_LOOP> <TMPL_VAR Channels>',
  });
  expect(settings.feeds).toHaveLength(3);
  expect(losses).toMatch(/future_dates.*\n.*type foaf.*\n.*typo.example\/ is no address/);
  await sync();
  expect(folder.read('site/public/a.html')).toBe('<b>Hi</b>Green tea http://a.example/ Mine <b>Hi</b> 2');
});

test('settings that are made among the old files publish neither those nor themselves', async () => {
  const { folder, settings, losses, sync } = await importing({
    'site/config.ini': `${HEAD}template_files = templates/index.html.tmpl\noutput_dir = .\n`,
    'site/templates/index.html.tmpl': '<TMPL_VAR name>',
    'site/templates/notes.txt': 'SECRET',
  });
  expect([settings.templates, settings.output]).toEqual(['./templates-2', './public']);
  expect(losses).toContain('would hold the settings and the signing key');
  await sync();
  expect(folder.read('site/public/index.html')).toBe('Pals');
  expect(existsSync(folder.path('site/public/notes.txt'))).toBe(false);
});

test('a message names the line of its key', async () => {
  const { losses } = await importing(
    {
      'config.ini': `${HEAD}locale = xx\nitems_per_page = few\n[DEFAULT]\nxml_base = a\n[a.xml]\nname = A\nfuture_dates = a\n`,
      'config.wdb': 'REMOTE: a\nURI: http://a.example/\nTITLE: A\n\nPAGE: b\nURI: http://b.example/\nMOOD: c\n',
      'sites.cfg': 'URL: http://c.example/\nOption: FAST\nColour: red\n',
    },
    3,
  );
  for (const loss of [
    'ini:4: the locale',
    'ini:5: items_per_page',
    'ini:7: xml_base',
    'ini:10: future_dates',
    'wdb:3: TITLE',
    'wdb:7: MOOD',
    'cfg:2: the option FAST',
    'cfg:3: COLOUR',
  ])
    expect(losses).toContain(loss);
});

test('the files that templates and style sheets use come along', async () => {
  const { folder, losses } = await importing({
    'config.ini': `${HEAD}output_dir = out\ntemplate_files = t/index.html.tmpl\ntemplate_directories = t\nbill_of_materials = css/a.css\n`,
    't/index.html.tmpl':
      '<link rel=icon href=favicon.ico><img src="<TMPL_VAR a>/no.png"><img src="//else.example/p/no.png">',
    't/css/a.css': `@import "print.css"; /* url(../no.png) */ a { background: URL( '../my%20bg.png?1' ), url(gone.gif), url(../config.ini), url(../../no.png) }`,
    't/css/print.css': '@import url(a.css); @font-face { src: url(/p/f.woff2#x) }',
    't/my bg.png': 'of the theme',
    ...Object.fromEntries(
      ['my bg.png', 'f.woff2', 'favicon.ico', 'no.png'].map((name) => [`out/${name}`, 'as served']),
    ),
  });
  expect(filesIn(folder)).toEqual([
    'css',
    'css/a.css',
    'css/print.css',
    'f.woff2',
    'favicon.ico',
    'index.html.liquid',
    'my bg.png',
  ]);
  expect(folder.read('site/templates/my bg.png')).toBe('as served');
  expect(losses.trim()).toMatch(/^css\/a.css: css\/gone.gif was not found.*$/);
});

test('whatever a first run replaces in the output folder is copied aside, and listed', async () => {
  const files = {
    'config.ini': `${HEAD}output_dir = out\ntemplate_files = a.html.tmpl rss20.xml.xslt\n[a.xml]\n`,
    'a.html.tmpl': 'new',
    'a.xml': rss([post(1)]),
  };
  const namesIn = (path) =>
    readdirSync(path, { recursive: true })
      .filter((name) => name !== 'api')
      .sort();
  const first = await importing(files);
  await first.sync();
  const written = namesIn(first.folder.path('out'));
  expect(written).toEqual(expect.arrayContaining(['status.html', 'a.html', 'rss20.xml']));
  expect(first.stderr).toMatch(/antenna\.excerpts.*admin/);
  const again = await hinadIn(first.folder, 'import', 'config.ini', '--config', 'site/hinad.yaml');
  expect(first.stderr + again.stderr).not.toContain('will replace');
  expect(again.stderr).not.toContain('antenna.excerpts');

  const own = Object.fromEntries([...written, 'about.html'].map((name) => [`out/${name}`, 'mine']));
  const { folder, stderr, sync } = await importing({ ...files, ...own });
  await sync();
  expect(namesIn(folder.path('site/replaced'))).toEqual(written);
  expect([folder.read('site/replaced/status.html'), folder.read('out/about.html')]).toEqual(['mine', 'mine']);
  expect(stderr).toContain(written.join('\n  '));
});

test('a semicolon in quotes begins no comment', async () => {
  const { settings } = await importing({
    'config.ini': `${HEAD}[a.xml]\nname = "A ; a" ; note\n[b.xml]\nname = 'B # b'\n[c.xml]\nname = C ; note\n`,
  });
  expect(settings.feeds.map(({ name }) => name)).toEqual(['A ; a', 'B # b', 'C']);
});
