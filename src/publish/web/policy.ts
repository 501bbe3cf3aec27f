// The Content-Security-Policy of each kind of page. None lets a script run that is not a file of this site.
import { createHash } from 'node:crypto';

const policy = (styles: string, images: string) =>
  `default-src 'none'; script-src 'self'; style-src ${styles}; img-src ${images}; font-src 'self'; connect-src 'self'; manifest-src 'self'; form-action 'self'; base-uri 'none'`;

const ANY_IMAGE = "'self' data: http: https:";

export const POLICIES = {
  /** Nothing comes from another host. */
  antenna: policy("'self'", "'self' data:"),
  /** Entries may show images from any host. */
  planet: policy("'self'", ANY_IMAGE),
  /** The operator's own pages may have inline styles. Entries never have any, since they are sanitised. */
  custom: policy("'self' 'unsafe-inline'", ANY_IMAGE),
};

/** The source expression that allows one inline style sheet or script. */
export const hashSource = (text: string): string => `'sha256-${createHash('sha256').update(text).digest('base64')}'`;

/** The policy of a standalone page, whose style sheet is inline. */
export function standalonePolicy(style: string): string {
  return policy(hashSource(style), ANY_IMAGE);
}
