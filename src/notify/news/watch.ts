import { differenceOf } from '../../base/collection.js';
import { describeError } from '../../base/errors.js';
import { groupBy } from '../../base/group.js';
import { forEachPaced } from '../../base/pace.js';
import { Slots } from '../../base/slots.js';
import { quote } from '../../base/text.js';
import { isInFolder } from '../../model/folder.js';
import type { Finding } from '../../model/notice.js';
import type { Recipient } from '../../model/recipient.js';
import type { SourceReport } from '../../model/source.js';
import type { Edition } from '../../publish/edition.js';
import { type Addressed, MAX_QUEUED, type Notices } from '../../store/notices.js';
import type { Texts } from '../../store/texts.js';
import type { Marks } from './find.js';

type Setup = Pick<Edition, 'settings' | 'trust'>;
type Found = { source: string; folder: string | undefined; notice: Finding };

/**
 * Finds news and queues notices. Checks and editions only mark sources as pending. The news itself is found by
 * comparing with the store, so a crash between a check and its notice loses nothing.
 */
export class NewsWatch {
  /** Called when there is something for `collect` to examine. */
  onPending = () => {};
  #setup: Setup | undefined;
  #edition: Edition | undefined;
  #peers: SourceReport[] = [];
  /** This and `#pagesByKey` are empty if there are no recipients. */
  #states = new Set<SourceReport>();
  #pagesByKey = new Map<string | undefined, SourceReport[]>();
  #pending = new Set<SourceReport>();
  readonly #warned = new Set<string>();
  readonly #mutex = new Slots(1);

  constructor(
    private readonly queue: Notices,
    private readonly texts: Texts,
    private readonly warn: (message: string) => void,
    private readonly signal: AbortSignal,
  ) {}

  /** Applies the sources and recipients of new settings. */
  follow(setup: Setup, all: readonly SourceReport[]): void {
    const states = setup.settings.notify.length > 0 ? all : [];
    this.#setup = setup;
    this.#peers = states.filter(({ own }) => !own);
    this.#states = new Set(states);
    this.#pending = new Set(states);
    const keyOf = ({ source }: SourceReport) => (source.kind === 'page' ? source.key : undefined);
    this.#pagesByKey = new Map(groupBy(states.filter(keyOf), keyOf));
    this.#warnOfEmptyFolders(setup.settings.notify, states);
  }

  /** Deletes the queues of removed recipients, and the marks of sources that are no longer watched. */
  prune(): void {
    const recipients = this.#setup?.settings.notify.map(({ id }) => id) ?? [];
    const sources = Array.from(this.#states, ({ source }) => source.id);
    const lost = this.queue.keepOnly(recipients, sources);
    if (lost > 0) this.warn(`waiting notices were deleted, since their recipient is no longer under notify: ${lost}`);
  }

  noteCheck(state: SourceReport): void {
    this.#markPending([state]);
  }

  /** Marks the pages whose winner is a new block from a peer. It looks only at what differs from the last edition. */
  async noteEdition(edition: Edition): Promise<void> {
    const touched = this.#peers.filter((peer) => !this.#edition?.judged.has(peer) && edition.judged.has(peer));
    if (this.#peers.length > 0 && this.#pagesByKey.size > 0) {
      const { added } = await differenceOf(this.#edition?.winners ?? [], edition.winners);
      await forEachPaced(
        added,
        ({ own, block }) => own || touched.push(...(this.#pagesByKey.get(block.pageKey) ?? [])),
      );
    }
    this.#edition = edition;
    this.#markPending(touched);
  }

  /** Queues the news of all pending sources, and returns whether there was any. Calls run one at a time. */
  collect(): Promise<boolean> {
    return this.#mutex.run(() => this.#collect());
  }

  /** Without this warning, a recipient with a misspelt folder would silently get nothing. */
  #warnOfEmptyFolders(recipients: readonly Recipient[], states: readonly SourceReport[]): void {
    // A feed that was never checked may be a live list, whose members may have that folder.
    if (states.some(({ source, health }) => source.kind === 'feed' && !source.paused && !health.lastTry)) return;
    for (const { name, folder } of recipients) {
      const warning = `${name} hears of nothing, since no source is in the folder ${quote(folder ?? '')}`;
      if (!folder || this.#warned.has(warning) || states.some(({ source }) => isInFolder(source.folder, folder)))
        continue;
      this.#warned.add(warning);
      this.warn(warning);
    }
  }

  #markPending(states: readonly SourceReport[]): void {
    for (const state of states) if (this.#states.has(state)) this.#pending.add(state);
    if (this.#pending.size > 0) this.onPending();
  }

  async #collect(): Promise<boolean> {
    const [states, setup, edition] = [[...this.#pending], this.#setup, this.#edition];
    if (states.length === 0 || !setup || !edition) return false;
    this.#pending.clear();
    try {
      const { told, found, recovered } = await this.#find(states, setup, edition);
      const notices: Addressed[][] = [];
      for (const recipient of setup.settings.notify) notices.push(await this.#noticesFor(found, recipient));
      if (told.size === 0) return false;
      const dropped = this.queue.add(told, notices.flat(), recovered);
      for (const { id, name } of setup.settings.notify)
        if (dropped.get(id)) this.warn(`${name}: only the newest ${MAX_QUEUED} waiting notices are kept`);
      return found.length > 0;
    } catch (error) {
      for (const state of states) if (this.#states.has(state)) this.#pending.add(state);
      throw error;
    }
  }

  /** Returns the new notices, the changed marks, and the sources that have recovered from a reported failure. */
  async #find(states: readonly SourceReport[], { trust }: Setup, edition: Edition) {
    const { newsOf } = await import('./find.js');
    const storedMarks = ({ source }: SourceReport) => this.queue.told<Marks>(source.id) ?? {};
    const heard = new Set(this.#peers.filter((peer) => storedMarks(peer).isHeard).map(({ name }) => name));
    const [told, found, recovered] = [new Map<string, Marks>(), [] as Found[], [] as string[]];
    const examine = (state: SourceReport, isReportingFailure: boolean) => {
      const source = state.source.id;
      const before = told.get(source) ?? storedMarks(state);
      const news = newsOf(state, before, { edition, trust, heard, now: Date.now(), isReportingFailure });
      if (JSON.stringify(news.told) !== JSON.stringify(before)) told.set(source, news.told);
      if (before.failure?.isTold && !news.told.failure) recovered.push(source);
      for (const notice of news.notices) found.push({ source, folder: state.source.folder, notice });
    };
    await forEachPaced(states, (state) => examine(state, false), 8);
    // Each source is checked at its own time, so sources that fail together would otherwise be reported one by one.
    if (found.some(({ notice }) => notice.kind === 'failure' && !notice.isPartGone)) {
      const failing = [...this.#states].filter(({ health, source }) => health.failures > 0 && !source.paused);
      await forEachPaced(failing, (state) => examine(state, true), 8);
    }
    return { told, found, recovered };
  }

  /** The notices that a recipient wants. If its pattern cannot be run, it gets them all. */
  async #noticesFor(news: readonly Found[], { id, name, folder, match }: Recipient): Promise<Addressed[]> {
    const found = folder === undefined ? news : news.filter((item) => isInFolder(item.folder, folder));
    const all = found.map(({ source, notice: { html, changedSince, ...notice } }) => ({
      source,
      notice,
      recipient: id,
    }));
    if (match === undefined || all.length === 0) return all;
    const texts = found.map(({ source, notice: { title, feed, url, excerpt, html, changedSince: since } }) => ({
      text: [title, feed, url, excerpt].filter(Boolean).join('\n'),
      html,
      versions: since === undefined ? undefined : this.texts.since(source, since),
    }));
    try {
      const { workers } = await import('../../sources/workers.js');
      const options = { size: 0, patterns: ['match'], signal: this.signal };
      const matches = await workers.run('matchTexts', { pattern: match, texts }, options);
      return all.filter((_, index) => matches[index]);
    } catch (error) {
      this.signal.throwIfAborted();
      this.warn(`${name}: some notices were not filtered: ${describeError(error)}`);
      return all;
    }
  }
}
