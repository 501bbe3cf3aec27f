// The Content-Security-Policy of each kind of page. None lets a script run that is not a file of this site.
import { createHash } from 'node:crypto';

const policy = (styles: string, images: string) =>
  `default-src 'none'; script-src 'self'; style-src ${styles}; img-src ${images}; font-src 'self'; connect-src 'self'; manifest-src 'self'; form-action 'self'; base-uri 'none'`;

const ANY_IMAGE = "'self' data: http: https:";

export const POLICIES = {
  /** Nothing comes from another host. */
  antenna: policy("'self'", "'self' data:"),
  /** An entry's images stay images. */
  planet: policy("'self'", ANY_IMAGE),
  /** The operator's own pages may hold styles. Entries never do. */
  custom: policy("'self' 'unsafe-inline'", ANY_IMAGE),
};

/** What lets one style sheet or script inside a page apply. */
export const hashSource = (text: string): string => `'sha256-${createHash('sha256').update(text).digest('base64')}'`;

/** For a page that stands alone, with its style sheet inside it. */
export function standalonePolicy(style: string): string {
  return policy(hashSource(style), ANY_IMAGE);
}
