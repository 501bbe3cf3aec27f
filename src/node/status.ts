import { dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
import { hideFolders } from '../base/hide-folders.js';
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
import type { NodeView } from './inspect.js';
import type { SourceState } from './source-state.js';
import { countSpared } from './spared.js';

const MAX_ORIGINS = 50;

/** The status is public. Messages come from many places, older stores among them, so their paths are cut here. */
export function statusOf(
  settings: Settings,
  states: readonly SourceState[],
  edition: Edition | undefined,
  faults: Text[] = [],
): Status {
  const [{ node }, folders, spared] = [settings, foldersOf(settings), countSpared(states, edition)];
  const errors = faults.map((fault) => asMessage(mapStrings(fault, (value) => hideFolders(value, folders))));
  return {
    version: VERSION,
    node: { url: node.url, name: node.name },
    pages: edition?.winners.length ?? 0,
    errors: errors.map((error) => word(error)),
    codedErrors: errors,
    untrusted: edition?.dropCounts.untrusted().slice(0, MAX_ORIGINS) ?? [],
    sources: states.map((state) => sourceStatus(state, edition, folders, spared.get(state))),
  };
}

export function statusOfSource({ setup, states, edition }: NodeView, state: SourceState): SourceStatus {
  const spared = state.own ? undefined : countSpared(states.all, edition).get(state);
  return sourceStatus(state, edition, foldersOf(setup.settings), spared);
}

function foldersOf({ file, data, trust, templates, output, lektor }: Settings): string[] {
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
  const shown = (text: Text) => asMessage(mapStrings(text, (value) => truncate(hideFolders(value, known), MAX_REMARK)));
  const error = health.error === undefined ? null : shown(health.error);
  const standing = [
    ...(isPrivate(source) ? [msg('private')] : []),
    ...(health.notes ?? []),
    ...state.hubNotes,
    ...(spared > 0 && health.failures > 0 ? [msg('pages-come-back')] : []),
    ...originNotes,
  ];
  const notes = (isGivenUp ? [msg('given-up')] : standing).map(shown);
  // The clock may have been set back since.
  const past = (time: number | undefined) => toRfc3339OrNull(time && Math.min(time, Date.now()));
  // `sync` stores no next try, but a fresh answer puts off the next check all the same.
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
