import { dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
import { hideFolders } from '../base/hide-folders.js';
import { PACKAGE_ROOT, VERSION } from '../base/package.js';
import { isLocal, percentDecode } from '../base/url.js';
import { toRfc3339OrNull } from '../formats/date/format.js';
import type { Settings } from '../model/settings.js';
import { type SourceStatus, type Status, stateOf } from '../model/status.js';
import type { Edition } from '../publish/edition.js';
import { isPrivate } from '../publish/followed.js';
import { notesOnOrigins } from '../relay/advice.js';
import type { SourceState } from './source-state.js';

const MAX_ORIGINS = 50;
const PRIVATE_NOTE = 'it is private, so nothing of it is published';

/** The status is public. Messages come from many places, older stores among them, so their paths are cut here. */
export function statusOf(
  { node, file, data, trust, templates, output, lektor }: Settings,
  states: readonly SourceState[],
  edition: Edition | undefined,
  errors: string[] = [],
): Status {
  const places = [dirname(file), data, trust, templates, output, lektor, fileURLToPath(PACKAGE_ROOT)];
  const folders = places.filter((place) => place !== undefined);
  return {
    version: VERSION,
    node: { url: node.url, name: node.name },
    pages: edition?.winners.length ?? 0,
    errors: errors.map((message) => hideFolders(message, folders)),
    untrusted: edition?.dropCounts.untrusted().slice(0, MAX_ORIGINS) ?? [],
    sources: states.map((state) => sourceStatus(state, edition, folders)),
  };
}

function sourceStatus(state: SourceState, edition: Edition | undefined, folders: string[]): SourceStatus {
  const { source, health } = state;
  const blocks = edition?.judged.get(state) ?? 0;
  const dropped = edition?.dropCounts.drops(state) ?? {};
  const originNotes = edition && !state.own ? notesOnOrigins(edition.origins.broughtBy(state)) : [];
  const isGivenUp = state.latest !== undefined && state.givenUpAt <= Date.now();
  const ownPath = isLocal(source.location) ? [percentDecode(new URL(source.location).pathname)] : [];
  const shown = (message: string) => hideFolders(message, [...folders, ...ownPath, ...ownPath.map(dirname)]);
  // The clock may have been set back since.
  const past = (time: number | undefined) => toRfc3339OrNull(time && Math.min(time, Date.now()));
  return {
    kind: source.kind,
    name: source.name,
    url: source.label,
    state: stateOf(health),
    lastTry: past(health.lastTry),
    lastSuccess: past(health.lastSuccess),
    nextTry: toRfc3339OrNull(health.nextTry),
    failures: health.failures,
    error: health.error === undefined ? null : shown(health.error),
    gone: state.isGone,
    notes: isGivenUp
      ? ['it has been silent for longer than keepFor, so its blocks are left out']
      : [...(isPrivate(source) ? [PRIVATE_NOTE] : []), ...(health.notes ?? []).map(shown), ...originNotes],
    blocks,
    published: Object.values(dropped).reduce((left, count) => left - count, blocks),
    dropped,
  };
}
