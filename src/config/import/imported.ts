import type { TrustRule } from '../../relay/trust-list.js';
import type { WrittenFeed, WrittenPage, WrittenPeer, WrittenSettings } from '../written.js';

/** A source, with where it came from, for a message. */
export type Placed<T> = T & { place: string };

/** What other programs' files said, as our settings would. Each importer adds to it. */
export class Imported {
  readonly node: Partial<WrittenSettings['node']> = {};
  readonly settings: Pick<WrittenSettings, 'output' | 'antenna' | 'planet' | 'variables'> = {};
  peers: Placed<WrittenPeer>[] = [];
  pages: Placed<WrittenPage>[] = [];
  feeds: Placed<WrittenFeed>[] = [];
  /** Proposed allow rules. */
  readonly allow: TrustRule[] = [];
  /** Files for the template folder, by name. */
  readonly templates = new Map<string, string | Buffer>();
  /** The places of each thing that could not be carried over. */
  readonly #lost = new Map<string, string[]>();

  /** Adds a peer under a name of its own, and proposes to trust its own checks when they come from itself. */
  addPeer({ name: wanted, ...peer }: Placed<WrittenPeer> & { name: string }, origin: string | undefined): void {
    const namesakes = this.peers.filter(({ name }) => String(name).replace(/-\d+$/, '') === wanted).length;
    const name = namesakes > 0 ? `${wanted}-${namesakes + 1}` : wanted;
    this.peers.push({ name, ...peer });
    if (origin) this.allow.push({ url: origin, via: [name] });
  }

  lose(place: string, what: string): void {
    if (!this.#lost.get(what)?.push(place)) this.#lost.set(what, [place]);
  }

  /** Lists the keys of a record that its importer had no use for. */
  loseKeys(place: string, record: object): void {
    for (const key of Object.keys(record)) this.lose(place, `${key} has no equivalent`);
  }

  get losses(): string[] {
    return Array.from(
      this.#lost,
      ([what, [first, ...rest]]) => `${first}: ${what}${rest.length > 0 ? ` (and ${rest.length} more like it)` : ''}`,
    );
  }
}

/** One file of another program. */
export interface Foreign {
  /** What messages call it. */
  label: string;
  /** A file or web URL. */
  location: string;
  bytes: Buffer;
  text: string;
}
