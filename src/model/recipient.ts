interface RecipientBase {
  /** Its key in the store. */
  id: string;
  /** What logs and commands call it, such as `notify[0] (slack)`. */
  name: string;
  /** It gets notices only for the sources in this folder and below it. */
  folder?: string;
  match?: string;
  digest?: number;
}

export interface WebhookAddress {
  kind: 'webhook';
  url: string;
  format: 'json' | 'slack' | 'discord' | 'ntfy';
}

export interface MailAddress {
  kind: 'mail';
  /** One address, or several. */
  to: string;
  from: string;
  smtp: string;
  /** If set, the mail goes only to the address at this position in `to`. */
  only?: number;
}

/** An item of `notify`. Its addresses are secrets. */
export type Recipient = RecipientBase & (WebhookAddress | MailAddress);
