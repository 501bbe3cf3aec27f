import { KIB } from '../../../base/units.js';

// biome-ignore format: a table
const SPEC_NAMES = [
  'URL', 'HINA-Version', 'Virtual', 'Content-Type', 'Date', 'Title', 'Author-Name', 'Expires', 'Expire',
  'Last-Modified', 'Last-Modified-Detected', 'Server', 'Authorized', 'Authorized-url', 'Method', 'Keyword',
  'Image-Width', 'Image-Height', 'User-Agent',
] as const;

type SpecName = (typeof SPEC_NAMES)[number];

const SPEC_NAME_BY_KEY = new Map<string, SpecName>([
  ...SPEC_NAMES.map((name) => [name.toLowerCase(), name] as const),
  // Both misspellings appear in revisions of the specification.
  ['vitural', 'Virtual'],
  ['virutal', 'Virtual'],
]);

/** The extension fields that we understand. They are relayed as they were spelt. */
const EXTENSION_NAMES = ['X-TAMA-Method', 'X-Hatena-Last-Modified', 'X-Hinad-Signature'] as const;

export const specNameOf = (name: string): SpecName | undefined => SPEC_NAME_BY_KEY.get(name.toLowerCase());

/** Returns the key that all spellings of a field name share. */
export const keyOfName = (name: string): string => (specNameOf(name) ?? name).toLowerCase();

interface NameIdentity {
  readonly key: string;
  /** The serial number of the last block that had this field. It detects a repeated field without a Set per block. */
  lastBlock: number;
}

/** One spelling of a field name. A file has few different names, so each is analysed once and cached. */
export class FieldName {
  readonly spec: SpecName | undefined;
  /** Which field this is, if it is one that we know. */
  readonly known: SpecName | (typeof EXTENSION_NAMES)[number] | undefined;
  /** The name as we write it. */
  readonly text: string;
  /** The name, a colon and a space, as we write them. */
  readonly prefix: Buffer;
  readonly isRespelt: boolean;
  /** The length of the spelling with its colon. */
  readonly length: number;
  /** The name that last followed this one. Blocks repeat their field order, so it predicts the next line. */
  predictedNext: FieldName | undefined;
  readonly #words: number[] = [];

  constructor(
    spelling: string,
    readonly identity: NameIdentity,
  ) {
    this.spec = specNameOf(spelling);
    this.known = this.spec ?? EXTENSION_NAMES.find((name) => name.toLowerCase() === identity.key);
    this.text = this.spec ?? spelling;
    this.prefix = Buffer.from(`${this.text}: `);
    this.isRespelt = this.text !== spelling;
    const bytes = Buffer.from(`${spelling}:`);
    this.length = bytes.length;
    if (bytes.length < 4) return;
    for (let at = 0; at < bytes.length; at += 4) this.#words.push(bytes.readInt32LE(Math.min(at, bytes.length - 4)));
  }

  /** Whether the bytes at `at` are this spelling and its colon. They are compared four at a time. */
  matchesAt(view: DataView, at: number, limit: number): boolean {
    const words = this.#words;
    const last = words.length - 1;
    if (last < 0 || at + this.length > limit) return false;
    for (let index = 0; index < last; index++) {
      if (view.getInt32(at + 4 * index, true) !== words[index]) return false;
    }
    return view.getInt32(at + this.length - 4, true) === words[last];
  }
}

/** The cache of names is cleared when it holds more characters than this. */
const MAX_CACHE_SIZE = 256 * KIB;
/** A short name counts as this many characters, since its objects take memory too. */
const MIN_NAME_SIZE = 64;
let cacheSize = 0;
const names = new Map<string, FieldName>();
const identities = new Map<string, NameIdentity>();

export function fieldName(spelling: string): FieldName {
  const cached = names.get(spelling);
  if (cached) return cached;
  const key = keyOfName(spelling);
  const name = new FieldName(spelling, identities.get(key) ?? { key, lastBlock: 0 });
  identities.set(key, name.identity);
  names.set(spelling, name);
  cacheSize += Math.max(spelling.length, MIN_NAME_SIZE);
  return name;
}

/**
 * Returns a dummy name that predicts the first field of a block. Call it only between blocks, as it may clear the
 * cache.
 */
export function startOfBlock(): FieldName {
  if (cacheSize > MAX_CACHE_SIZE) {
    cacheSize = 0;
    names.clear();
    identities.clear();
    blockStart.predictedNext = undefined;
  }
  return blockStart;
}

const blockStart = new FieldName('', { key: '', lastBlock: 0 });
