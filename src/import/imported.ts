import { withoutBrokenMarks } from '../config/validate-source.js';
import type { WrittenFeed, WrittenPage, WrittenPeer, WrittenSettings } from '../config/written.js';
import { at, msg, type Text, word } from '../i18n/message.js';
import type { TrustRule } from '../relay/trust-list.js';

/** A source, with where it came from, for a message. */
export type Placed<T> = T & { place: string };

/** Where a record of another program is, and those of its keys that have lines of their own. */
export interface Located {
  place: string;
  places?: Record<string, string | undefined>;
}

export const placeOf = ({ place, places }: Located, key: string): string => places?.[key] ?? place;

/** What other programs' files said, as our settings would. Each importer adds to it. */
export class Imported {
  readonly node: Partial<WrittenSettings['node']> = {};
  /** Only for a node with no address and no sources yet, since it would change how others are dated. */
  newNode: Partial<WrittenSettings['node']> = {};
  readonly settings: Pick<WrittenSettings, 'output' | 'antenna' | 'planet' | 'aliases' | 'variables'> = {};
  peers: Placed<WrittenPeer>[] = [];
  pages: Placed<WrittenPage>[] = [];
  feeds: Placed<WrittenFeed>[] = [];
  /** The pages of other antennas' files. One is followed only if no other source stands for its site. */
  records: Placed<WrittenPage>[] = [];
  /** All sources go into this folder, with their own folders below it. */
  folder: string | undefined;
  /** Proposed allow rules. */
  allow: TrustRule[] = [];
  /** Files for the template folder, by name. */
  readonly templates = new Map<string, string | Buffer>();
  /** What `hinad serve` will block in those files, each with its file and line. */
  readonly blocked = new Set<string>();
  /** The places of each thing that could not be carried over. */
  readonly #lost = new Map<string, { what: Text; places: Set<string> }>();
  /** The peers' names, each with the last number that was given to a namesake. */
  readonly #names = new Map<string, number>();

  /** Adds a peer under a name of its own, and proposes to trust its own checks when they come from itself. */
  addPeer({ name: written, ...peer }: Placed<WrittenPeer> & { name: string }, origin: string | undefined): void {
    const wanted = withoutBrokenMarks(written).trim() || 'remote';
    let name = wanted;
    for (let number = this.#names.get(wanted) ?? 1; this.#names.has(name); ) {
      name = `${wanted}-${++number}`;
      this.#names.set(wanted, number);
    }
    this.#names.set(name, 1);
    this.peers.push({ name, ...peer });
    if (origin) this.allow.push({ url: withoutBrokenMarks(origin), via: [name] });
  }

  /** Keeps an address of the old program, with one of our documents at it. */
  alias(name: string, document: string): void {
    this.settings.aliases = Object.assign(this.settings.aliases ?? {}, { [name]: document });
  }

  lose(place: string, what: Text): void {
    const loss = this.#lost.get(word(what)) ?? { what, places: new Set() };
    this.#lost.set(word(what), loss);
    loss.places.add(place);
  }

  loseAt(record: Located, key: string, what: string): void {
    this.lose(placeOf(record, key), what);
  }

  /** Lists the keys of a record that its importer had no use for. */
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
  /** What messages call it. */
  label: string;
  /** A file or web URL. */
  location: string;
  bytes: Buffer;
  text: string;
}
