import type { KeyObject } from 'node:crypto';
import { getOrCreate } from '../base/lazy.js';
import type { Block, Origin } from '../formats/antenna/hina-di/block.js';
import { isSignedBy } from '../formats/antenna/hina-di/signature.js';
import type { SignatureState } from '../model/origin.js';
import { parseAddress } from './page-key.js';
import type { Rule, Rules } from './trust-list.js';
import { matchesGlob } from './url-pattern.js';

export type Verdict = 'allowed' | 'denied' | 'untrusted';

/** The rules of any number of lists, added up. No rule means no trust. */
export class Trust {
  readonly #rules: Rules;
  /** A signature is checked once, not at every rebuild. */
  readonly #signatures = new Map<KeyObject, WeakMap<Block, boolean>>();
  readonly #keysByOrigin = new WeakMap<Origin, KeyObject[]>();

  /** @internal */
  constructor(lists: readonly Rules[]) {
    this.#rules = { allow: lists.flatMap(({ allow }) => allow), deny: lists.flatMap(({ deny }) => deny) };
  }

  /** @internal Settles what depends on the origin and the peer alone, and returns the test for what is left. */
  forOrigin(origin: Origin, peer: string): (block: Block) => Verdict {
    const [address, agent] = [parseAddress(origin.url), origin.agent.toLowerCase()];
    const applies = (rule: Rule) =>
      (rule.url?.(address) ?? true) &&
      (rule.agent ? matchesGlob(rule.agent, agent) : true) &&
      (rule.via?.includes(peer) ?? true);
    const [allow, deny] = [this.#rules.allow.filter(applies), this.#rules.deny.filter(applies)];

    if (![...allow, ...deny].some(({ pages, keys }) => pages || keys)) {
      const verdict = deny.length > 0 ? 'denied' : allow.length > 0 ? 'allowed' : 'untrusted';
      return () => verdict;
    }
    return (block) => {
      const page = parseAddress(block.url ?? '');
      const covers = ({ pages, keys }: Rule) =>
        (pages?.some((matches) => matches(page)) ?? true) && (keys?.some((key) => this.#isSigned(block, key)) ?? true);
      return deny.some(covers) ? 'denied' : allow.some(covers) ? 'allowed' : 'untrusted';
    };
  }

  /** @internal How a block's signature stands with the keys that allow rules name for its origin. */
  signatureOf(block: Block): SignatureState {
    const keys = block.origin ? getOrCreate(this.#keysByOrigin, block.origin, this.#findKeys) : [];
    if (keys.length === 0) return block.hasSignature ? 'signed' : 'unsigned';
    if (!block.hasSignature) return 'missing';
    return keys.some((key) => this.#isSigned(block, key)) ? 'matching' : 'wrong';
  }

  /** @internal Whether a page is denied whatever its origin. This alone holds for our own checks too. */
  deniesPage(url: string): boolean {
    const rules = this.#rules.deny.filter(({ url: origin, agent, via, keys }) => !origin && !agent && !via && !keys);
    const address = rules.length > 0 ? parseAddress(url) : undefined;
    return rules.some(({ pages }) => pages?.some((matches) => matches(address)));
  }

  /** @internal A feed is the origin of its entries, so a rule that names no more than an origin denies it too. */
  deniesFeed(url: string): boolean {
    const names = ({ url: matches, agent, via, pages, keys }: Rule) =>
      // Only `*` matches no address at all, and that rule is meant for antennas.
      !agent && !via && !pages && !keys && matches?.(parseAddress(url)) && !matches(undefined);
    return this.deniesPage(url) || this.#rules.deny.some(names);
  }

  readonly #findKeys = (origin: Origin): KeyObject[] =>
    this.#rules.allow.flatMap(({ url, keys }) => (keys && url?.(parseAddress(origin.url)) ? keys : []));

  #isSigned(block: Block, key: KeyObject): boolean {
    const results = this.#signatures.get(key) ?? new WeakMap();
    this.#signatures.set(key, results);
    const isSigned = results.get(block) ?? isSignedBy(block, key);
    results.set(block, isSigned);
    return isSigned;
  }
}
