import type { KeyObject } from 'node:crypto';
import { getOrCreate } from '../base/lazy.js';
import type { Block, Origin } from '../formats/antenna/hina-di/block.js';
import { isSignedBy } from '../formats/antenna/hina-di/signature.js';
import type { SignatureState } from '../model/origin.js';
import { parseAddress } from './page-key.js';
import type { Rule, Rules } from './trust-list.js';
import { matchesGlob } from './url-pattern.js';

export type Verdict = 'allowed' | 'denied' | 'untrusted';

/** The combined rules of any number of lists. A block that no rule allows is untrusted. */
export class Trust {
  readonly #rules: Rules;
  /** This caches the result of each signature check, so that it is not repeated at every rebuild. */
  readonly #signatureCache = new Map<KeyObject, WeakMap<Block, boolean>>();
  readonly #keysByOrigin = new WeakMap<Origin, KeyObject[]>();

  /** @internal */
  constructor(lists: readonly Rules[]) {
    this.#rules = { allow: lists.flatMap(({ allow }) => allow), deny: lists.flatMap(({ deny }) => deny) };
  }

  /** @internal Selects the rules for one origin and peer, and returns a function that applies them to a block. */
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

  /** @internal Checks a block's signature against the keys that allow rules name for its origin. */
  signatureOf(block: Block): SignatureState {
    const keys = block.origin ? getOrCreate(this.#keysByOrigin, block.origin, this.#findKeys) : [];
    if (keys.length === 0) return block.hasSignature ? 'signed' : 'unsigned';
    if (!block.hasSignature) return 'missing';
    return keys.some((key) => this.#isSigned(block, key)) ? 'matching' : 'wrong';
  }

  /** @internal Whether a page is denied whatever its origin. Only such rules apply to our own checks. */
  deniesPage(url: string): boolean {
    const rules = this.#rules.deny.filter(({ url: origin, agent, via, keys }) => !origin && !agent && !via && !keys);
    const address = rules.length > 0 ? parseAddress(url) : undefined;
    return rules.some(({ pages }) => pages?.some((matches) => matches(address)));
  }

  /** @internal A feed is the origin of its entries, so a deny rule that has only a `url` applies to it too. */
  deniesFeed(url: string): boolean {
    const namesFeed = ({ url: matches, agent, via, pages, keys }: Rule) =>
      // The rule `*` is meant for antennas, so it is skipped. It is the only pattern that matches undefined.
      !agent && !via && !pages && !keys && matches?.(parseAddress(url)) && !matches(undefined);
    return this.deniesPage(url) || this.#rules.deny.some(namesFeed);
  }

  readonly #findKeys = (origin: Origin): KeyObject[] =>
    this.#rules.allow.flatMap(({ url, keys }) => (keys && url?.(parseAddress(origin.url)) ? keys : []));

  #isSigned(block: Block, key: KeyObject): boolean {
    const results = this.#signatureCache.get(key) ?? new WeakMap();
    this.#signatureCache.set(key, results);
    const isSigned = results.get(block) ?? isSignedBy(block, key);
    results.set(block, isSigned);
    return isSigned;
  }
}
