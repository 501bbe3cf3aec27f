import { wordBriefly } from '../../../base/text.js';
import { toWallTime } from '../../../formats/date/format.js';
import { type Language, type Text, word } from '../../../i18n/message.js';
import type { NodeSettings } from '../../../model/settings.js';
import { HEALTH_STATES, type Status, sharedChecking } from '../../../model/status.js';
import type { Edition } from '../../edition.js';
import { pageName } from './common.js';

const PAGE_SIZE = 100;

/** An edition does not count a few sources, such as live lists, so the last page may be longer than the others. */
export function lastStatusPage({ settings, followed }: Edition): number {
  const peers = settings.sources.filter(({ kind }) => kind === 'peer');
  return Math.max(1, Math.ceil((peers.length + followed.length) / PAGE_SIZE));
}

/** The whole status, as templates get it. */
export function statusView(status: Status, node: NodeSettings) {
  return localised({ ...status, sources: worstFirst(status) }, node, Date.now());
}

/** Returns a function that gives one page of this status, as templates get it. */
export function statusPages(status: Status, node: NodeSettings, lastPage: number, key: string) {
  const [sources, now, shared] = [worstFirst(status), Date.now(), sharedChecking(status.sources)];
  return (page: number) => {
    const shown = sources.slice((page - 1) * PAGE_SIZE, page < lastPage ? page * PAGE_SIZE : undefined);
    return {
      ...localised({ ...status, sources: shown }, node, now),
      key,
      sharedChecking: shared && word(shared, node.language),
      total: sources.length,
      page,
      lastPage,
      previous: page > 1 ? pageName('status', page - 1) : null,
      next: page < lastPage ? pageName('status', page + 1) : null,
    };
  };
}

const worstFirst = ({ sources }: Status) =>
  sources.toSorted((a, b) => HEALTH_STATES.indexOf(a.state) - HEALTH_STATES.indexOf(b.state));

/** Words a text in the node's language, and names the language of the result. A text with no code stays English. */
function textView(text: Text, language: Language, wordIn = wordBriefly) {
  return {
    text: wordIn(text, language),
    language: typeof text === 'string' || text.code === 'uncoded' ? 'en' : language,
  };
}

/** Adds the times in the node's time zone, and the errors and notes in its language. */
function localised(status: Status, { timezone, language }: NodeSettings, now: number) {
  const shown = (time: string | null) => time && toWallTime(Date.parse(time), timezone);
  const sources = status.sources.map((source) => {
    const error = textView(source.codedError ?? '', language);
    return {
      ...source,
      errorShown: source.codedError && error.text,
      errorLanguage: error.language,
      notesShown: source.codedNotes.map((note) => textView(note, language)),
      lastSuccessShown: shown(source.lastSuccess),
      nextTryShown: shown(source.nextTry),
    };
  });
  const errorsShown = status.codedErrors.map((error) => textView(error, language, word));
  return { ...status, errorsShown, asOf: toWallTime(now, timezone), sources };
}
