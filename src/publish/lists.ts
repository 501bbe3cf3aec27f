import { lazy } from '../base/lazy.js';
import { isInFolder } from '../model/folder.js';
import type { Winners } from '../relay/winners.js';
import type { Edition, Folder, Followed } from './edition.js';
import { Listing, type Scope } from './listing.js';
import { type Member, membersOf } from './planet/members.js';

/** The place of the list of followed pages. */
export const MINE = 'mine/';

/** A part of the edition, with a place and a title. Its functions are lazy, and cache their results. */
export interface List {
  /** The prefix of its documents' names: empty, or ending in a slash. */
  place: string;
  title: string;
  folder?: string;
  scope: Scope;
  winners: Winners;
  hasFeeds: boolean;
  followed(): readonly Followed[];
  members(): readonly Member[];
  /** Its rows, as its page shows them. */
  listing(): Listing;
  /** Only the rows that its antenna file holds. */
  relayed(): Listing;
}

export interface Lists {
  whole: List;
  /** The followed pages alone. It exists only if peers may add other pages to the whole list. */
  mine: List | undefined;
  folders(): readonly List[];
  all(): readonly List[];
  at(place: string): List | undefined;
}

export function listsOf(edition: Edition): Lists {
  const { node, antenna, sources } = edition.settings;
  const members = lazy(() => membersOf(edition));

  function listOf(head: Pick<List, 'place' | 'title' | 'folder' | 'scope' | 'winners' | 'hasFeeds'>): List {
    const { folder, winners, scope } = head;
    const inside = <T extends Pick<Followed, 'source'>>(items: readonly T[]) =>
      folder === undefined ? items : items.filter(({ source }) => isInFolder(source.folder, folder));
    const followed = lazy(() => inside(edition.followed));
    const listing = (rows: Scope) => lazy(() => new Listing(edition, rows, { winners, followed: followed() }));
    return {
      ...head,
      followed,
      members: lazy(() => inside(members())),
      listing: listing(scope),
      relayed: listing('files'),
    };
  }

  const hasFeeds = edition.followed.some(({ source }) => source.kind === 'feed');
  const all = { title: node.name, winners: edition.winners, hasFeeds };
  const whole = listOf({ ...all, place: '', scope: antenna.show });
  // The settings list peers first, so the first source shows whether there are any.
  const mayHaveOthers = antenna.show === 'all' && sources[0]?.kind === 'peer';
  const mine = mayHaveOthers ? listOf({ ...all, place: MINE, scope: 'followed' }) : undefined;
  // These are lazy, since most editions are replaced before anyone has looked at a folder.
  const byPlace = lazy(() => new Map(edition.folders.map((folder) => [folder.place, lazy(() => ofFolder(folder))])));
  const ofFolder = ({ name, place, winners, hasFeeds }: Folder) =>
    listOf({ place, title: `${name} · ${node.name}`, folder: name, scope: 'all', winners, hasFeeds });
  const folders = lazy(() => Array.from(byPlace().values(), (list) => list()));
  return {
    whole,
    mine,
    folders,
    all: () => [whole, ...(mine ? [mine] : []), ...folders()],
    at: (place) => (place === '' ? whole : place === MINE ? mine : byPlace().get(place)?.()),
  };
}
