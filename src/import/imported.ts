import { withoutBrokenMarks } from '../config/validate-source.js';
import type { WrittenFeed, WrittenPage, WrittenPeer, WrittenSettings } from '../config/written.js';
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
  /** Proposed allow rules. */
  allow: TrustRule[] = [];
  /** Files for the template folder, by name. */
  readonly templates = new Map<string, string | Buffer>();
  /** The places of each thing that could not be carried over. */
  readonly #lost = new Map<string, Set<string>>();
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

  lose(place: string, what: string): void {
    this.#lost.set(what, (this.#lost.get(what) ?? new Set()).add(place));
  }

  loseAt(record: Located, key: string, what: string): void {
    this.lose(placeOf(record, key), what);
  }

  /** Lists the keys of a record that its importer had no use for. */
  loseKeys(record: Located, unused: object): void {
    for (const key of Object.keys(unused)) this.loseAt(record, key, `${key} has no equivalent`);
  }

  get losses(): string[] {
    return Array.from(
      this.#lost,
      ([what, [first, ...rest]]) => `${first}: ${what}${rest.length > 0 ? ` (and ${rest.length} more like it)` : ''}`,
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
