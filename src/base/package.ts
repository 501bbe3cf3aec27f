/** A test checks that this equals the version in package.json. */
export const VERSION = '0.1.0';

/** Our name in `User-Agent` and `Authorized`. */
export const AGENT = `hinad/${VERSION}`;

/** This file is two folders below the package root in `src/`, in `dist/` and in the bundle. */
export const PACKAGE_ROOT = new URL('../../', import.meta.url);
