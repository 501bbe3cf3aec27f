import { HinadError, rethrowAt } from '../base/errors.js';
import { wordBriefly } from '../base/text.js';
import { hideCredentials, isLocal } from '../base/url.js';
import { type FeedList, readAnyFeedList } from '../config/feed-lists.js';
import { resolveSettings } from '../config/settings.js';
import { STARTER_URL } from '../config/starter.js';
import { validateSource } from '../config/validate-source.js';
import { Fetcher } from '../fetch/fetcher.js';
import { readStream } from '../fetch/stream.js';
import { MAX_FEED_SIZE } from '../formats/feed/types.js';
import { placeIn } from '../formats/problems.js';
import { looksLike, sniff } from '../formats/sniff.js';
import { word } from '../i18n/message.js';
import { accessOf } from '../model/access.js';
import type { Settings } from '../model/settings.js';
import { runTrial } from '../node/trial.js';
import type { Edition } from '../publish/edition.js';
import { Trust } from '../relay/trust.js';
import { inputArgument } from './arguments.js';
import { fail, say, showProgress } from './terminal.js';

/** Fetches every feed of a list once, and stores nothing. If one fails, the others are still fetched. */
export async function fetchFeedList(input: string, jobs?: number): Promise<Edition> {
  const setup = { settings: await settingsFor(input), trust: new Trust([]) };
  let fetched = 0;
  const { edition } = await runTrial(setup, {
    fetcher: new Fetcher(),
    jobs,
    withMembers: true,
    onOutcome({ source, health }, { result, bug }, total) {
      if (result === 'failed')
        fail(`${source.label}: ${bug instanceof Error ? bug.stack : wordBriefly(health.error ?? '')}`);
      showProgress(`Fetched ${++fetched} of ${total} feeds…`);
    },
  });
  return edition;
}

async function settingsFor(input: string): Promise<Settings> {
  const label = input === '-' ? 'standard input' : hideCredentials(input);
  const { title, feeds, problems, home } = await readList(input).catch(rethrowAt(label));
  for (const { line, severity, message } of problems)
    (severity === 'error' ? fail : say)(`${placeIn(label, line)}: ${message}`);

  const { timeZone: timezone, locale } = Intl.DateTimeFormat().resolvedOptions();
  const node = { url: STARTER_URL, name: title || 'Planet', timezone, language: locale.startsWith('ja') ? 'ja' : 'en' };
  const valid = feeds.flatMap(
    ({ line, ...feed }) =>
      validateSource('feeds', feed, (fault) => fail(`${placeIn(label, line)}: ${word(fault)}`)) ?? [],
  );
  const settings = resolveSettings({ node, feeds: valid }, 'hinad.yaml');
  // A stranger may have written a list on the web, so its feeds must pass the address guard.
  return home
    ? { ...settings, sources: settings.sources.map((source) => ({ ...source, home, headers: {} })) }
    : settings;
}

async function readList(input: string): Promise<FeedList & { home?: string }> {
  if (input === '-')
    return readAnyFeedList(await readStream(process.stdin, MAX_FEED_SIZE), accessOf('-', '.')?.location ?? '');
  const access = inputArgument(input);
  const { body, url } = await new Fetcher().read(access, { maxSize: MAX_FEED_SIZE });
  const kind = sniff(body);
  if (kind === 'feed' || kind === 'dinolog' || kind === 'html') return { feeds: [{ url: input }], problems: [] };
  if (kind !== 'opml' && kind !== 'text') throw new HinadError(`${word(looksLike(body))}, not a list of feeds`);
  return { ...readAnyFeedList(body, url), home: isLocal(access.location) ? undefined : access.home };
}
