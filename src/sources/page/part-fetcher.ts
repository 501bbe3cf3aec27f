import type { IncomingHttpHeaders } from 'node:http';
import { digestOfLarge } from '../../base/digest.js';
import { HinadError, LimitError } from '../../base/errors.js';
import { extended } from '../../base/extended.js';
import { MIB } from '../../base/units.js';
import { isLocal } from '../../base/url.js';
import { Cookies } from '../../fetch/cookies.js';
import { FetchError, type Fetched, type FetchOptions, type Validators } from '../../fetch/types.js';
import { hasRules, obeysRobots, type PageSource } from '../../model/source.js';
import type { CheckContext } from '../reader.js';
import type { PartRecord } from './metadata.js';
import type { PartInput } from './parts.js';
import { readLastModified } from './validators.js';

/** The limit for a page with all its files. */
const MAX_SIZE = 10 * MIB;
const ACCEPT = 'text/html, application/xhtml+xml, */*;q=0.8';

/** One file of a page, as this check found it. */
export interface FetchedPart {
  record: PartRecord;
  /** It is absent if the server only said that the file is unchanged. */
  input?: PartInput;
  /** It is absent if the fetch failed. */
  fetched?: Fetched;
  /** HEAD gave a believable date. */
  isByHead?: boolean;
}

/** The files of one look at a page, by the URL that was requested. */
export type FetchedFiles = Map<string, FetchedPart>;

/** Fetches the files of one page, for one look. `records` are what the last check found of them. */
export class PartFetcher {
  /** The bytes fetched so far. */
  size = 0;
  readonly #cookies = new Cookies();
  readonly #probed: FetchedFiles = new Map();

  constructor(
    private readonly source: PageSource,
    private readonly records: readonly PartRecord[],
    private readonly context: Pick<CheckContext, 'fetcher' | 'signal'>,
  ) {}

  /** Returns the files if all are unchanged. It stops at the first that has changed, or that `mustRead` picks. */
  async probeAll(mustRead: (part: FetchedPart) => boolean): Promise<FetchedPart[] | undefined> {
    for (const last of this.records) {
      const part = await this.#probe(last);
      this.#probed.set(last.url, part);
      if (part.record.digest !== last.digest || mustRead(part)) return undefined;
    }
    return [...this.#probed.values()];
  }

  /** Fetches a file's body, unless probing it has brought that already. */
  async getWhole(url: string): Promise<FetchedPart> {
    const probed = this.#probed.get(url);
    if (probed?.input) return probed;
    const cookies = this.#cookies.count;
    const part = await this.#get(probed?.record ?? this.records.find((record) => record.url === url) ?? { url });
    // Many servers set no cookie on HEAD or a 304, so the other files were probed without this one.
    if (this.#cookies.count > cookies) this.#probed.clear();
    return { ...probed, ...part };
  }

  /** Finds out whether a file has changed, as cheaply as possible: by HEAD, or else by a conditional GET. */
  async #probe(last: PartRecord): Promise<FetchedPart> {
    if (!this.#trustsValidators(last) || last.digest === undefined) return this.#get(last);
    const isBelievable = last.header?.isBelievable;
    // If `Last-Modified` cannot be believed, neither could a 304 that is based on it.
    const validators = last.validators && {
      ...last.validators,
      lastModified: isBelievable ? last.validators.lastModified : undefined,
    };
    if (!isBelievable || last.refusesHead || isLocal(last.url) || hasRules(this.source))
      return this.#get(last, validators);

    const head = await this.#head(last.url);
    if (!head) {
      const part = await this.#get(last, validators);
      return { ...part, record: { ...part.record, refusesHead: part.fetched !== undefined } };
    }
    const header = this.#headerOf(head.headers, last);
    if (header?.time !== last.header?.time || head.url !== last.answeredBy)
      return { ...(await this.#get(last)), isByHead: header?.isBelievable };
    return { record: { ...last, header }, fetched: head, isByHead: true };
  }

  /** Only a failure of the page itself is thrown. That of another file is returned as its input. */
  async #get(last: PartRecord, validators?: Validators): Promise<FetchedPart> {
    try {
      return await this.#download(last, validators).catch((error) => this.#dateOfLargeFile(last, error));
    } catch (error) {
      if (last.url === this.source.location || !(error instanceof HinadError)) throw error;
      return { record: { ...last, digest: undefined }, input: { error: error.text } };
    }
  }

  async #download(last: PartRecord, validators?: Validators): Promise<FetchedPart> {
    const { source, context } = this;
    const options = { ...this.#optionsFor(last.url), maxSize: Math.max(MAX_SIZE - this.size, 1), validators };
    const fetched = await (source.command
      ? context.fetcher.run(source, source.command, options)
      : context.fetcher.fetch(source, options));
    const { body, url, headers } = fetched;
    if (!body) {
      // `probe` may have left `Last-Modified` out of the request, so it is restored from the last record.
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
    // The command is usually a browser, which prints UTF-8 whatever the page's markup says.
    const contentType = source.command ? 'charset=utf-8' : headers['content-type'];
    return { record, fetched, input: { body, url, contentType } };
  }

  /** A file over the size limit is tracked by its `Last-Modified` alone, if that is believable. */
  async #dateOfLargeFile(last: PartRecord, error: unknown): Promise<FetchedPart> {
    const mayTry = error instanceof LimitError && this.#trustsValidators(last) && !hasRules(this.source);
    const head = mayTry ? await this.#head(last.url) : undefined;
    const header = head && this.#headerOf(head.headers, last);
    if (!head || !header?.isBelievable) throw error;
    // A date that goes back comes from a stale mirror, so the latest is kept.
    const modified = Math.max(header.time, Number(last.digest?.split('large ')[1] ?? 0));
    const record = { ...last, answeredBy: head.url, digest: `large ${modified}`, validators: undefined, header };
    return { record, fetched: head, input: { modified }, isByHead: true };
  }

  /** Returns undefined if the server refuses HEAD. */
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
    const { context, source } = this;
    return { url, accept: ACCEPT, cookies: this.#cookies, obeysRobots: obeysRobots(source), signal: context.signal };
  }

  #trustsValidators({ lies }: PartRecord): boolean {
    return this.source.method !== 'get' && !lies;
  }

  #headerOf(headers: IncomingHttpHeaders, last: PartRecord) {
    // With `date: true`, the header is read even under `method: get`, since it may be the only date that the page has.
    const isRead = this.#trustsValidators(last) || (this.source.date === true && !last.lies);
    return isRead ? readLastModified(headers, last) : undefined;
  }
}
