/** A test holds this equal to the version in package.json. */
export const VERSION = '0.1.0';

/** Our name in `User-Agent` and `Authorized`. */
export const AGENT = `hinad/${VERSION}`;
