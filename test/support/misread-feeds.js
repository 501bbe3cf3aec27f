// Feeds that the first release misread. `test/sources/feed/first-release.json` has the archives that it made of them.
import iconv from 'iconv-lite';

const feed = (items) =>
  `<rss version="2.0"><channel><title>Blog</title>${items.map((xml) => `<item>${xml}</item>`).join('')}</channel></rss>`;
const date = (day, month = 'Sep') => `<pubDate>${day} ${month} 2026 10:00:00 GMT</pubDate>`;

/** Each makes its feed, with any newer items at the top. */
export const MISREAD_FEEDS = {
  'Latin-1 taken for Shift_JIS': (...newer) =>
    iconv.encode(
      feed([
        ...newer,
        `<title>Informações e opções</title><link>/1</link>${date(1, 'Set')}`,
        `<title>Une journée très spéciale</title><link>/journée</link>${date(2)}`,
        '<title>Les élèves préfèrent la fenêtre</title>',
        '<guid>année-4</guid><title>Bonne année</title>',
        `<description>Une idée</description>${date(5)}`,
      ]),
      'latin1',
    ),
  'dropped punctuation and fields': (...newer) =>
    Buffer.from(
      feed([
        ...newer,
        '<title>It isn\x92t</title>',
        `<title>Cut short</title><item/><guid>urn:2</guid><link>/2</link>${date(2)}`,
        `<title>Never closed<link>/3</link>${date(3)}`,
        `<title>Episode</title><itunes:summary>Notes</itunes:summary>${date(4, 'Okt')}`,
      ]),
    ),
};
