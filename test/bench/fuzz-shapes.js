// Shapes on which a plain reader is quadratic. The fuzzer tries them before its random ones.

/** Each `${}` is a text to repeat, in which `§` stands for the number of the repeat. */
function shape(texts, ...units) {
  const places = units.map((unit, index) => ({ at: texts.slice(0, index + 1).join('').length, unit, tail: '' }));
  return { seed: texts.join(''), places: places.reverse() };
}

export const HARD_SHAPES = {
  feeds: [
    shape`<rss><channel><item ${'a'}></item></channel></rss>`,
    shape`<rss><channel><item${' '}a${' '}></item></channel></rss>`,
    shape`<rss xml:base=http://a.example.org/${'a'}><channel>${'<item><link>a</link></item>'}</channel></rss>`,
    shape`<rss><channel><item>${'<a§>b</a§>'}</item></channel></rss>`,
    shape`<rss><channel><item>${'<a§:b xmlns:a§="urn:§">c</a§:b>'}</item></channel></rss>`,
    shape`<rss><channel><item><description>${'<![CDATA[a]]>&amp;<b>'}</description></item></channel></rss>`,
    shape`<rss><channel><item><author>${'a ('}${' '}</author></item></channel></rss>`,
    shape`<rss><channel><item><author>${'a'}@${'a.'}</author></item></channel></rss>`,
    shape`<rdf:RDF><channel><items><rdf:Seq>${'<rdf:li rdf:resource="§"/>'}</rdf:Seq></items></channel>${'<item rdf:about="§"><title>a</title></item>'}</rdf:RDF>`,
    shape`<feed>${'<author><name>§</name></author>'}${'<entry><id>a</id></entry>'}</feed>`,
    shape`<feed><entry><content type="xhtml"><div>${'<p>a</p> '}${' '}</div></content></entry></feed>`,
    shape`{"version":"https://jsonfeed.org/version/1.1","authors":[${'{"name":"§"},'}{}],"items":[${'{"id":"a"},'}{}]}`,
    shape`title = a\norigin = http://a.example.org/${'a'}\n${'[[2026-03-01]]\n--0--\n'}`,
    shape`${'<!DOCTYPE'}`,
    shape`<rss><channel>${'<item><title><![CDATA[a</title></item>'}]]></channel></rss>`,
    shape`<rss><channel>${'<!--'}</channel></rss>`,
    shape`<rss><channel>${'<item>-'}</item></channel></rss>`,
    shape`<rss>${'<channel><a:b/>'}</channel></rss>`,
    shape`<rss><channel>${'<a><title>b</title><item/><item><link>c</item>'}</channel></rss>`,
    shape`<rss><channel><item><a b="${'c"d '}"></item></channel></rss>`,
    shape`<rss><channel><item><title>${'&#55357;'}</title></item></channel></rss>`,
    shape`<feed><entry><content type="a/b">${'YWFh\n'}${' '}a</content></entry></feed>`,
    shape`<b>${'<rss a<feed b'}${' '}<rss><channel></channel></rss>`,
  ],
  lists: [
    shape`<opml><body>${'<outline text="§"><outline xmlUrl="http://a.example.org/"/></outline>'}</body></opml>`,
    shape`<opml><body><outline text=${'a/'}a><outline xmlUrl="http://a.example.org/"/></outline></body></opml>`,
    shape`<opml><body><outline text=${'a'}>${'<outline xmlUrl="http://a.example.org/"/>'}</outline></body></opml>`,
    shape`<opml><body>${'<outline text="a"b"/>\n'}</body></opml>`,
    shape`<opml><body><outline text="${'"<a '}${' '}${'" a='}" xmlUrl="a"/></body></opml>`,
    shape`http://a.example.org/${' '}a`,
    shape`http://a.example.org/${' k§=v'}`,
  ],
  pages: [
    shape`${'<link href=a>'}`,
    shape`<base href=/${'a'}>${'<link rel=feed type=rss+xml href=a>'}`,
    shape`${'Jan'}`,
    shape`${'<iframe '}${' '}`,
    shape`<math><mfenced separators="${','}">${'<mi>a</mi>'}</mfenced></math>`,
    shape`<video>${'<source src=a:b>'}</video>`,
  ],
  settings: [
    shape`${'<TMPL_VAR '}`,
    shape`<TMPL_VAR a${' '}b>`,
    shape`${'<TMPL_VAR a>'}`,
    shape`${'\n'}PAGE: a`,
    shape`PAGE: a\nKEYWORD: a${' '}b`,
    shape`${'REMOTE: a\n'}`,
    shape`[Planet]\n${'k§ = v\n'}`,
    shape`:planet_title: P\n:blogs: []\n${'k§: v\n'}`,
    shape`:planet_title: P\n:blogs: []\na:\n${'- &a§ v\n- *a§\n'}`,
    shape`[Planet]\na = b${' '}c`,
    shape`[Planet]\na = b\n${' c\n'}`,
  ],
};
