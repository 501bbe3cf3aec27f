interface RecipientBase {
  /** Its key in the store. */
  id: string;
  /** What logs and commands call it, such as `notify[0] (slack)`. */
  name: string;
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
  to: string;
  from: string;
  smtp: string;
}

/** An item of `notify`. Its addresses are secrets. */
export type Recipient = RecipientBase & (WebhookAddress | MailAddress);
