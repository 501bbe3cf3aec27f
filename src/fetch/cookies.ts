import type { CookieJar } from 'tough-cookie';

/** As in browsers, a longer cookie is ignored. */
const MAX_LENGTH = 4096;
/** The limit for all responses together, since the jar gets slower with each cookie. */
const MAX_COOKIES = 300;

/** The cookies that servers set during one fetch. They are never stored. */
export class Cookies {
  readonly #unread: { line: string; url: string }[] = [];
  #jar: CookieJar | undefined;
  /** How many cookies have been accepted. */
  count = 0;

  /** Takes the `Set-Cookie` lines of a response. They are parsed only if another request follows, which is rare. */
  take(url: URL, lines: readonly string[] = []): void {
    const taken = lines.filter(({ length }) => length <= MAX_LENGTH).slice(0, MAX_COOKIES - this.count);
    this.#unread.push(...taken.map((line) => ({ line, url: url.href })));
    this.count += taken.length;
  }

  /** The `Cookie` header for a request. `own` is the operator's header, whose cookies the server's override by name. */
  async headerFor(url: URL, own?: string): Promise<string | undefined> {
    if (this.count === 0) return own;
    const { CookieJar } = await import('tough-cookie');
    this.#jar ??= new CookieJar(undefined, { looseMode: true });
    const jar = this.#jar;
    for (const cookie of this.#unread.splice(0)) jar.setCookieSync(cookie.line, cookie.url, { ignoreError: true });

    const cookies = jar.getCookiesSync(url.href);
    const names = new Set(cookies.map(({ key }) => key));
    const kept = (own?.split(';') ?? []).filter((pair) => !names.has(pair.split('=')[0]?.trim() ?? ''));
    const pairs = [...kept, ...cookies.map((cookie) => cookie.cookieString())];
    return pairs
      .map((pair) => pair.trim())
      .filter(Boolean)
      .join('; ');
  }
}
