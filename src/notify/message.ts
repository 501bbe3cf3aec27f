import { groupBy } from '../base/group.js';
import { oneLine, truncate } from '../base/text.js';
import { type Language, msg, word } from '../i18n/message.js';
import type { Notice, QueuedNotice, SentNotice } from '../model/notice.js';
import type { NodeSettings } from '../model/settings.js';

const MAX_HEADLINE_IN_SUBJECT = 120;

/** The content of one webhook request or one mail. */
export interface Message {
  node: Pick<NodeSettings, 'name' | 'url' | 'language'>;
  /** Oldest first. */
  notices: readonly SentNotice[];
  /** How many further notices were lost to a full queue, or refused. */
  dropped: number;
}

/** How a service needs text to be escaped, and how long the text may be. */
export interface TextStyle {
  escape(text: string): string;
  link(url: string): string;
  fits(text: string): boolean;
}

export const PLAIN: TextStyle = { escape: (text) => text, link: (url) => url, fits: () => true };

export function testMessage(node: Message['node']): Message {
  const [title, excerpt] = [word(msg('notice-test'), node.language), word(msg('notice-test-excerpt'), node.language)];
  return { node, notices: [{ kind: 'test', title, url: node.url, excerpt, time: Date.now() }], dropped: 0 };
}

/** Joins the failure notices into one, where the first was. Those about a missing part are joined separately. */
export function joinFailures(notices: readonly QueuedNotice[]): SentNotice[] {
  const groups = groupBy(notices, ({ id, kind, isPartGone }) => (kind === 'failure' ? `${isPartGone}` : id));
  return groups.flatMap(([, [first, ...others]]) =>
    first?.kind === 'failure' ? { ...first, sources: [first, ...others] } : (first ?? []),
  );
}

const andMore = (count: number, language: Language) => word(msg('notice-more', { count }), language);

export function subjectOf({ node, notices: [first, ...others], dropped }: Message): string {
  const [{ language }, more] = [node, others.length + dropped];
  const headline = first ? truncate(headlineOf(first, language), MAX_HEADLINE_IN_SUBJECT) : '';
  const subject = oneLine(`[${truncate(node.name, 60)}] ${headline} ${more > 0 ? `(${andMore(more, language)})` : ''}`);
  // A mail reader would decode text that looks like an RFC 2047 encoded word, which could hide line breaks.
  return subject.replaceAll('=?', '= ?');
}

/** Gives each notice a paragraph. If that is too long, it drops the details, and then only counts the last notices. */
export function formatMessage({ node, notices, dropped }: Message, style: TextStyle): string {
  const { language } = node;
  const join = (paragraphs: string[]) => {
    const more = notices.length - paragraphs.length + dropped;
    return [...paragraphs, ...(more > 0 ? [`… ${andMore(more, language)}`] : [])].join('\n\n');
  };
  const whole = join(notices.map((notice) => paragraphOf(notice, language, style, false)));
  if (style.fits(whole)) return whole;

  const shown: string[] = [];
  for (const notice of notices) {
    const paragraph = paragraphOf(notice, language, style, true);
    if (!style.fits(join([...shown, paragraph]))) break;
    shown.push(paragraph);
  }
  return join(shown);
}

function paragraphOf(notice: SentNotice, language: Language, style: TextStyle, isShort: boolean): string {
  const linesOf = ({ url, excerpt, previous }: Notice) => {
    const details = isShort ? [] : [excerpt, previous && word(msg('notice-previous', { text: previous }), language)];
    // The address of a local source is the name of its file.
    const address = URL.parse(url) ? style.link(url) : style.escape(url);
    return [address, ...details.flatMap((text) => (text ? style.escape(text) : []))];
  };
  const sources = (!isShort && notice.sources) || [notice];
  return [style.escape(headlineOf(notice, language)), ...sources.flatMap(linesOf)].join('\n');
}

function headlineOf({ kind, title, feed, isPartGone, sources = [] }: SentNotice, language: Language): string {
  if (kind !== 'failure') return feed && feed !== title ? `${title} — ${feed}` : title;
  const name = sources.length > 1 ? `${title} ${andMore(sources.length - 1, language)}` : title;
  return word(msg(isPartGone ? 'notice-gone' : 'notice-failing', { name }), language);
}
