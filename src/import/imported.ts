import { claim } from '../config/sources.js';
import { withoutBadCharacters } from '../config/validate-source.js';
import type { WrittenFeed, WrittenPage, WrittenPeer, WrittenSettings } from '../config/written.js';
import { at, msg, type Text, word } from '../i18n/message.js';
import type { TrustRule } from '../relay/trust-list.js';

/** A source, with the file and line that it came from. */
type Placed<T> = T & { place: string };

/** A record of another program's settings. */
export interface Located {
  /** The file and line where it begins. */
  place: string;
  /** The file and line of each key that has a line of its own. */
  places?: Record<string, string | undefined>;
}

export const placeOf = ({ place, places }: Located, key: string): string => places?.[key] ?? place;

/** Collects what the imported files say, in the form of our settings. */
export class Imported {
  readonly node: Partial<WrittenSettings['node']> = {};
  /** These apply only to a node with no address and no sources yet, since a time zone changes the dates of pages. */
  newNode: Partial<WrittenSettings['node']> = {};
  readonly settings: Pick<WrittenSettings, 'output' | 'antenna' | 'planet' | 'aliases' | 'variables'> = {};
  peers: Placed<WrittenPeer>[] = [];
  pages: Placed<WrittenPage>[] = [];
  feeds: Placed<WrittenFeed>[] = [];
  /** The pages in other antennas' files. Each is added only if no other source has its site. */
  records: Placed<WrittenPage>[] = [];
  /** All sources go into this folder, with their own folders below it. */
  folder: string | undefined;
  /** Proposed allow rules. */
  allow: TrustRule[] = [];
  /** Files for the template folder, by name. */
  readonly templates = new Map<string, string | Buffer>();
  /** What `hinad serve` will block in those files, each with its file and line. */
  readonly blocked = new Set<string>();
  /** Each thing that could not be carried over, by its wording, with the places where it was met. */
  readonly #lost = new Map<string, { what: Text; places: Set<string> }>();
  readonly #peerNames = new Map<string, number>();

  /**
   * Adds a peer under a unique name, and proposes a rule that trusts its own checks when they come straight from it.
   */
  addPeer({ name: written, ...peer }: Placed<WrittenPeer> & { name: string }, origin: string | undefined): void {
    const name = claim(withoutBadCharacters(written).trim() || 'remote', this.#peerNames, '-');
    this.peers.push({ name, ...peer });
    if (origin) this.allow.push({ url: withoutBadCharacters(origin), via: [name] });
  }

  /** Publishes one of our documents under a name that the old program used. */
  alias(name: string, document: string): void {
    this.settings.aliases = Object.assign(this.settings.aliases ?? {}, { [name]: document });
  }

  /** Notes something that is not carried over. */
  lose(place: string, what: Text): void {
    const loss = this.#lost.get(word(what)) ?? { what, places: new Set() };
    this.#lost.set(word(what), loss);
    loss.places.add(place);
  }

  loseAt(record: Located, key: string, what: string): void {
    this.lose(placeOf(record, key), what);
  }

  /** Notes each key of `unused` as having no equivalent. */
  loseKeys(record: Located, unused: object): void {
    for (const key of Object.keys(unused)) this.loseAt(record, key, `${key} has no equivalent`);
  }

  get losses(): Text[] {
    return Array.from(this.#lost.values(), ({ what, places: [first = '', ...rest] }) =>
      rest.length > 0 ? msg('more-like-it', { loss: at(first, what), count: rest.length }) : at(first, what),
    );
  }
}

/** One file of another program. */
export interface ImportedFile {
  /** The name that messages give it. */
  label: string;
  /** A file or web URL. */
  location: string;
  bytes: Buffer;
  text: string;
}
