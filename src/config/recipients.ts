import { digestOf } from '../base/digest.js';
import { ValueError } from '../base/errors.js';
import { isWebUrl } from '../base/url.js';
import { msg } from '../i18n/message.js';
import type { MailAddress, Recipient, WebhookAddress } from '../model/recipient.js';
import * as read from '../model/values.js';
import type { WrittenRecipient, WrittenSettings } from './written.js';

export function resolveRecipients({ notify, node }: WrittenSettings): Recipient[] {
  const targets: string[] = [];
  return (notify ?? []).map((written, index) => {
    const path = ['notify', index];
    const address = resolveAddress(written, path, node.email);
    // The id depends only on the target, so queued notices outlast a new password, pattern or position in the list.
    const target = address.kind === 'mail' ? address.to : address.url;
    const repeats = targets.filter((other) => other === target).length;
    targets.push(target);
    return {
      ...address,
      id: digestOf(`${repeats} ${target}`),
      name: `notify[${index}] (${address.kind === 'mail' ? 'mail' : address.format})`,
      folder: written.folder?.toString(),
      match: read.optional(read.pattern, written.match, [...path, 'match']),
      digest: read.optional(read.duration, written.digest, [...path, 'digest']),
    };
  });
}

/** No error quotes a value, since the values are secrets and errors reach the log. */
function resolveAddress(
  { url, format, mail, smtp, from }: WrittenRecipient,
  path: read.Path,
  nodeEmail: string | undefined,
): WebhookAddress | MailAddress {
  if (url !== undefined && !mail && !smtp && !from) {
    if (!isWebUrl(url)) throw new ValueError([...path, 'url'], msg('bad-webhook'));
    return { kind: 'webhook', url, format: format ?? 'json' };
  }
  if (url || format || !mail || !smtp) throw new ValueError(path, msg('bad-recipient'));
  // A password with a bare slash or hash sign would be read as the end of the host.
  if (!/^smtps?:\/\/[^/?#]+\/?(\?[^#@]*)?$/i.test(smtp) || !URL.parse(smtp)) {
    const example = 'smtps://user:password@mail.example.org';
    throw new ValueError([...path, 'smtp'], msg('bad-smtp', { example }));
  }
  for (const [key, value] of Object.entries({ mail, from })) {
    if (value !== undefined && (!/[^\s@]@[^\s@]/.test(value) || /\p{Cc}/u.test(value)))
      throw new ValueError([...path, key], msg('bad-mail'));
  }
  return { kind: 'mail', to: mail, from: from ?? nodeEmail ?? mail, smtp };
}
