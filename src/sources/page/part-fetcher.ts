import type { IncomingHttpHeaders } from 'node:http';
import { digestOfLarge } from '../../base/digest.js';
import { HinadError, LimitError } from '../../base/errors.js';
import { extended } from '../../base/extended.js';
import { MIB } from '../../base/units.js';
import { isLocal } from '../../base/url.js';
import { Cookies } from '../../fetch/cookies.js';
import { FetchError, type Fetched, type FetchOptions } from '../../fetch/types.js';
import { hasRules, obeysRobots, type PageSource } from '../../model/source.js';
import type { CheckContext } from '../reader.js';
import { readLastModified } from './last-modified.js';
import type { PartRecord } from './metadata.js';
import type { PartInput } from './parts.js';

/** For a page with all its parts. */
const MAX_SIZE = 10 * MIB;
const ACCEPT = 'text/html, application/xhtml+xml, */*;q=0.8';

/** One file of a page, as this check found it. */
export interface FetchedPart {
  record: PartRecord;
  /** Absent if it is known only to be as it was. */
  input?: PartInput;
  /** Absent if the fetch failed. */
  fetched?: Fetched;
  /** HEAD gave a believable date. */
  isByHead?: boolean;
}

/** Gets the files of one page, for one check. */
export class PartFetcher {
  readonly cookies = new Cookies();
  /** The bytes fetched so far. */
  size = 0;

  constructor(
    private readonly source: PageSource,
    private readonly context: Pick<CheckContext, 'fetcher' | 'signal'>,
  ) {}

  /** Finds out with as little as will do whether a file is as it was: HEAD, or else a conditional GET. */
  async probe(last: PartRecord): Promise<FetchedPart> {
    if (!this.#believes(last) || last.digest === undefined) return this.get(last);
    const isBelievable = last.header?.isBelievable;
    // A header that cannot be believed would bring a 304 that cannot either.
    const validators = last.validators && {
      ...last.validators,
      lastModified: isBelievable ? last.validators.lastModified : undefined,
    };
    if (!isBelievable || last.refusesHead || isLocal(last.url) || hasRules(this.source))
      return this.get(last, validators);

    const head = await this.#head(last.url);
    if (!head) {
      const part = await this.get(last, validators);
      return { ...part, record: { ...part.record, refusesHead: part.fetched !== undefined } };
    }
    const header = this.#headerOf(head.headers, last);
    if (header?.time !== last.header?.time || head.url !== last.answeredBy)
      return { ...(await this.get(last)), isByHead: header?.isBelievable };
    return { record: { ...last, header }, fetched: head, isByHead: true };
  }

  /** Only the failure of the page itself is thrown. */
  async get(last: PartRecord, validators?: FetchOptions['validators']): Promise<FetchedPart> {
    try {
      return await this.#get(last, validators).catch((error) => this.#goByHeader(last, error));
    } catch (error) {
      if (last.url === this.source.location || !(error instanceof HinadError)) throw error;
      return { record: { ...last, digest: undefined }, input: { error: error.text } };
    }
  }

  async #get(last: PartRecord, validators: FetchOptions['validators']): Promise<FetchedPart> {
    const { source, context } = this;
    const options = { ...this.#optionsFor(last.url), maxSize: Math.max(MAX_SIZE - this.size, 1), validators };
    const fetched = await (source.command
      ? context.fetcher.run(source, source.command, options)
      : context.fetcher.fetch(source, options));
    const { body, url, headers } = fetched;
    if (!body) {
      // `probe` may have held the date back.
      const lastModified = fetched.validators.lastModified ?? last.validators?.lastModified;
      return { record: { ...last, validators: { ...fetched.validators, lastModified } }, fetched };
    }
    this.size += body.length;
    const record = extended(last, {
      answeredBy: url,
      digest: await digestOfLarge(body),
      validators: fetched.validators,
      header: this.#headerOf(headers, last),
    });
    // A browser prints UTF-8, whatever the page's own markup says.
    const contentType = source.command ? 'charset=utf-8' : headers['content-type'];
    return { record, fetched, input: { body, url, contentType } };
  }

  /** A body over the size limit goes by its header alone, if that can be believed. */
  async #goByHeader(last: PartRecord, error: unknown): Promise<FetchedPart> {
    const mayTry = error instanceof LimitError && this.#believes(last) && !hasRules(this.source);
    const head = mayTry ? await this.#head(last.url) : undefined;
    const header = head && this.#headerOf(head.headers, last);
    if (!head || !header?.isBelievable) throw error;
    // A date that goes back is another server of a pair.
    const modified = Math.max(header.time, Number(last.digest?.split('large ')[1] ?? 0));
    const record = { ...last, answeredBy: head.url, digest: `large ${modified}`, validators: undefined, header };
    return { record, fetched: head, input: { modified }, isByHead: true };
  }

  /** Undefined if the server refuses it. */
  async #head(url: string): Promise<Fetched | undefined> {
    try {
      return await this.context.fetcher.fetch(this.source, { ...this.#optionsFor(url), method: 'HEAD' });
    } catch (error) {
      if (error instanceof FetchError && error.notBefore === undefined) return undefined;
      if (error instanceof HinadError && url !== this.source.location) return undefined;
      throw error;
    }
  }

  #optionsFor(url: string): FetchOptions {
    const { cookies, context, source } = this;
    return { url, accept: ACCEPT, cookies, obeysRobots: obeysRobots(source), signal: context.signal };
  }

  #believes({ lies }: PartRecord): boolean {
    return this.source.method !== 'get' && !lies;
  }

  #headerOf(headers: IncomingHttpHeaders, last: PartRecord) {
    // A page that is dated by whatever it offers may offer only this.
    const isRead = this.#believes(last) || (this.source.date === true && !last.lies);
    return isRead ? readLastModified(headers, last.header, Date.now(), isLocal(last.url)) : undefined;
  }
}
