import { oneLine, truncate } from '../base/text.js';
import { WORDS, type Words } from '../i18n/notices.js';
import type { Notice } from '../model/notice.js';
import type { NodeSettings } from '../model/settings.js';

const MAX_HEADLINE_IN_SUBJECT = 120;

/** What one request or one mail tells. */
export interface Message {
  node: Pick<NodeSettings, 'name' | 'url' | 'language'>;
  /** Oldest first. Only a test notice has no id. */
  notices: readonly (Notice & { id?: number })[];
  /** How many further notices a full queue has lost. */
  dropped: number;
}

/** How a service takes text. */
export interface TextStyle {
  escape(text: string): string;
  link(url: string): string;
  fits(text: string): boolean;
}

export const PLAIN: TextStyle = { escape: (text) => text, link: (url) => url, fits: () => true };

export function testMessage(node: Message['node']): Message {
  const { testTitle: title, testExcerpt: excerpt } = WORDS[node.language];
  return { node, notices: [{ kind: 'test', title, url: node.url, excerpt, time: Date.now() }], dropped: 0 };
}

export function subjectOf({ node, notices: [first, ...others], dropped }: Message): string {
  const [words, more] = [WORDS[node.language], others.length + dropped];
  const headline = first ? truncate(headlineOf(first, words), MAX_HEADLINE_IN_SUBJECT) : '';
  const subject = oneLine(`[${truncate(node.name, 60)}] ${headline} ${more > 0 ? `(${words.more(more)})` : ''}`);
  // A reader would decode text that looks like an encoded word, line ends and all.
  return subject.replaceAll('=?', '= ?');
}

/** A paragraph for each notice. If that is too long, the excerpts go, and then the last notices are only counted. */
export function textOf({ node, notices, dropped }: Message, style: TextStyle): string {
  const words = WORDS[node.language];
  const join = (paragraphs: string[]) => {
    const more = notices.length - paragraphs.length + dropped;
    return [...paragraphs, ...(more > 0 ? [`… ${words.more(more)}`] : [])].join('\n\n');
  };
  const whole = join(notices.map((notice) => paragraphOf(notice, words, style)));
  if (style.fits(whole)) return whole;

  const shown: string[] = [];
  for (const notice of notices) {
    const paragraph = paragraphOf({ ...notice, excerpt: undefined }, words, style);
    if (!style.fits(join([...shown, paragraph]))) break;
    shown.push(paragraph);
  }
  return join(shown);
}

function paragraphOf(notice: Notice, words: Words, style: TextStyle): string {
  const { url, excerpt } = notice;
  // The address of a local source is the name of its file.
  const address = URL.parse(url) ? style.link(url) : style.escape(url);
  return [style.escape(headlineOf(notice, words)), address, ...(excerpt ? [style.escape(excerpt)] : [])].join('\n');
}

function headlineOf({ kind, title, feed }: Notice, words: Words): string {
  if (kind === 'failure') return words.failing(title);
  return feed && feed !== title ? `${title} — ${feed}` : title;
}
