import { isWebUrl } from '../base/url.js';
import { toRfc3339 } from '../formats/date/format.js';
import type { SentNotice } from '../model/notice.js';
import type { WebhookAddress } from '../model/recipient.js';
import { formatMessage, type Message, PLAIN, subjectOf, type TextStyle } from './message.js';

/** The headers and body of a POST. */
interface Payload {
  headers: Record<string, string>;
  body: string;
}

const DISCORD_SUPPRESS_EMBEDS = 1 << 2;
const SLACK_ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;' };

/** A zero-width space breaks a mention, even in services that copy Slack's or Discord's format but ignore its flags. */
const withoutMentions = (text: string) => text.replace(/@(?=\w)/g, '@\u200b');

/** Escapes whatever in an address could end a link or be read as a mention. */
const inertUrl = (url: string) => url.replace(/[^!-~]+|[<>`|]|@(?=everyone|here|channel)/gi, encodeURIComponent);

const slackEscape = (text: string) => text.replace(/[&<>]/g, (char) => SLACK_ENTITIES[char] ?? char);

const SLACK: TextStyle = {
  escape: (text) => slackEscape(withoutMentions(text)),
  link: (url) => slackEscape(inertUrl(url)),
  fits: (text) => text.length <= 4000,
};

const DISCORD: TextStyle = {
  // A colon could start an emoji, or a bare link in which a backslash escapes nothing. `-` or `1.` starts a list.
  escape: (text) => withoutMentions(text).replace(/[\\*_~`|<>#[\]():]|^-|(?<=^\d{1,9})\./g, '\\$&'),
  link: (url) => `<${inertUrl(url)}>`,
  fits: (text) => text.length <= 2000,
};

/** ntfy would turn a longer message into an attachment. */
const NTFY: TextStyle = { ...PLAIN, fits: (text) => Buffer.byteLength(text) < 4096 };

const json = (value: object): Payload => ({
  headers: { 'content-type': 'application/json' },
  body: JSON.stringify(value),
});

/** Encodes by RFC 2047. ASCII that looks like an encoded word is encoded too, or the receiver would decode it. */
const headerValue = (text: string) =>
  /[^ -~]|=\?/.test(text) ? `=?UTF-8?B?${Buffer.from(text).toString('base64')}?=` : text;

function jsonOf({ id, kind, title, feed, url, excerpt, previous, time, sources }: SentNotice) {
  return {
    id: id ?? null,
    kind,
    title,
    feed: feed ?? null,
    url,
    excerpt: excerpt ?? null,
    previous,
    time: toRfc3339(time),
    sources: sources?.map((one) => ({
      title: one.title,
      url: one.url,
      excerpt: one.excerpt,
      time: toRfc3339(one.time),
    })),
  };
}

/** The request for each format of webhook. */
export const PAYLOADS: Record<WebhookAddress['format'], (message: Message) => Payload> = {
  json: ({ node, notices, dropped }) =>
    json({
      node: { name: node.name, url: node.url },
      notices: notices.map(jsonOf),
      dropped,
    }),

  slack: (message) =>
    json({ text: formatMessage(message, SLACK), mrkdwn: false, unfurl_links: false, unfurl_media: false }),

  discord: (message) =>
    json({ content: formatMessage(message, DISCORD), allowed_mentions: { parse: [] }, flags: DISCORD_SUPPRESS_EMBEDS }),

  ntfy(message) {
    const { notices, node } = message;
    const target = (notices.length === 1 && notices[0]?.url) || node.url;
    return {
      headers: {
        'content-type': 'text/plain; charset=utf-8',
        title: headerValue(subjectOf(message)),
        ...(isWebUrl(target) && { click: headerValue(new URL(target).href) }),
      },
      body: formatMessage(message, NTFY),
    };
  },
};
