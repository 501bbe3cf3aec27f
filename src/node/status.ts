import { dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
import { groupBy } from '../base/group.js';
import { hideFolders } from '../base/hide-folders.js';
import { lazy } from '../base/lazy.js';
import { PACKAGE_ROOT, VERSION } from '../base/package.js';
import { MAX_REMARK, truncate, wordBriefly } from '../base/text.js';
import { isLocal, percentDecode } from '../base/url.js';
import { toRfc3339OrNull } from '../formats/date/format.js';
import { asMessage, mapStrings, msg, type Text, word } from '../i18n/message.js';
import type { Settings } from '../model/settings.js';
import { type SourceStatus, type Status, stateOf } from '../model/status.js';
import type { Edition } from '../publish/edition.js';
import { isPrivate } from '../publish/followed.js';
import { notesOnOrigins, notesOnUntrusted } from '../relay/advice.js';
import type { SourceState } from './source-state.js';

const MAX_ORIGINS = 50;

/** The status is public, so local paths are cut from every message here, wherever the message came from. */
export function statusOf(
  settings: Settings,
  states: readonly SourceState[],
  edition: Edition | undefined,
  faults: Text[] = [],
): Status {
  const [{ node }, folders] = [settings, localFolders(settings)];
  const errors = faults.map((fault) => asMessage(mapStrings(fault, (value) => hideFolders(value, folders))));
  return {
    version: VERSION,
    node: { url: node.url, name: node.name },
    pages: edition?.winners.length ?? 0,
    errors: errors.map((error) => word(error)),
    codedErrors: errors,
    untrusted: edition?.dropCounts.untrusted().slice(0, MAX_ORIGINS) ?? [],
    sources: states.map(sourceStatusReader(settings, states, edition)),
  };
}

/** Returns a function that gives the status of any of these sources. What they share is worked out once. */
export function sourceStatusReader(settings: Settings, states: readonly SourceState[], edition: Edition | undefined) {
  const folders = localFolders(settings);
  const sparedByPeer = lazy(() => new Map(groupBy(states, (state) => state.sparingPeer(edition))));
  return (state: SourceState) =>
    sourceStatus(state, edition, folders, state.own ? 0 : sparedByPeer().get(state)?.length);
}

function localFolders({ file, data, trust, templates, output, lektor }: Settings): string[] {
  const places = [dirname(file), data, trust, templates, output, lektor, fileURLToPath(PACKAGE_ROOT)];
  return places.filter((place) => place !== undefined);
}

function sourceStatus(state: SourceState, edition: Edition | undefined, folders: string[], spared = 0): SourceStatus {
  const { source, health } = state;
  const blocks = edition?.judged.get(state) ?? 0;
  const dropped = edition?.dropCounts.drops(state) ?? {};
  const origins = edition && !state.own ? edition.origins.broughtBy(state) : [];
  const originNotes = [
    ...notesOnOrigins(origins),
    ...notesOnUntrusted(origins, source.name, () => edition?.origins.list() ?? []),
  ];
  const isGivenUp = state.latest !== undefined && state.givenUpAt <= Date.now();
  const ownPath = isLocal(source.location) ? [percentDecode(new URL(source.location).pathname)] : [];
  const known = [...folders, ...ownPath, ...ownPath.map(dirname)];
  const forPublic = (text: Text) =>
    asMessage(mapStrings(text, (value) => truncate(hideFolders(value, known), MAX_REMARK)));
  const error = health.error === undefined ? null : forPublic(health.error);
  const currentNotes = [
    ...(isPrivate(source) ? [msg('private')] : []),
    ...(health.notes ?? []),
    ...state.hubNotes,
    ...(spared > 0 && health.failures > 0 ? [msg('pages-come-back')] : []),
    ...originNotes,
  ];
  const notes = (isGivenUp ? [msg('given-up')] : currentNotes).map(forPublic);
  // A stored time may lie in the future if the clock was set back.
  const past = (time: number | undefined) => toRfc3339OrNull(time && Math.min(time, Date.now()));
  // `sync` stores no next try, but a response that is still fresh puts off the next check all the same.
  const nextTry = health.nextTry ?? (state.freshUntil > Date.now() ? state.freshUntil : undefined);
  return {
    kind: source.kind,
    name: source.name,
    url: source.label,
    state: stateOf(state),
    lastTry: past(health.lastTry),
    lastSuccess: past(health.lastSuccess),
    nextTry: toRfc3339OrNull(source.paused || state.isListening ? undefined : nextTry),
    listening: state.isListening,
    failures: health.failures,
    error: error && wordBriefly(error),
    codedError: error,
    gone: state.isGone,
    notes: notes.map((note) => wordBriefly(note)),
    codedNotes: notes,
    blocks,
    published: Object.values(dropped).reduce((left, count) => left - count, blocks),
    dropped,
    ...(source.kind === 'peer' && { title: source.title ?? null, spared }),
  };
}
