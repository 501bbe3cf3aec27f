import { type Collection, itemsOf } from '../../base/collection.js';
import { digestOfLarge } from '../../base/digest.js';
import { FormatError, HinadError } from '../../base/errors.js';
import type { NeedRoom } from '../../base/heap.js';
import { SECOND } from '../../base/units.js';
import { FetchError, type Fetched, type Validators } from '../../fetch/types.js';
import { BlockSet } from '../../formats/antenna/block-set.js';
import { DELTA_ENCODING, DIGEST_HEADER } from '../../formats/antenna/delta.js';
import type { Block } from '../../formats/antenna/hina-di/block.js';
import { folderOrigin } from '../../model/access.js';
import { MAIN_FILE, type PeerSource } from '../../model/source.js';
import { type CheckContext, type CheckResult, movedNote, type Reader } from '../reader.js';
import { applyDelta, type FileOptions, type PeerFile, readWhole, restoreFile, type SetDigest } from './file.js';
import { followPointers, pointerNote } from './pointers.js';

const [REQUEST_TIMEOUT, FIRST_SERVER_ERROR] = [408, 500];

/** The keys are part of the store's format. */
type PeerMetadata = Record<string, { url: string; validators: Validators; set?: SetDigest }>;

interface FetchedFile extends PeerFile {
  url: string;
  validators: Validators;
  /** The digest of the bytes that it was read from. A delta clears it. */
  digest?: string;
  /** New bytes that are yet to be stored. */
  bytes?: Buffer;
}

type Parts = Map<string, FetchedFile>;

interface PeerResult extends CheckResult<PeerMetadata> {
  parts: Parts;
}

export const peerReader: Reader<PeerSource, PeerResult> = {
  async restore(source, { metadata, files, deltas = [] }, { needRoom }) {
    const parts: Parts = new Map();
    for (const [name, { url, validators, set }] of Object.entries(metadata)) {
      const bytes = files.get(name);
      if (!bytes) continue;
      const file = await restoreFile(bytes, fileOptions(source, name, parts, needRoom), set, deltas);
      parts.set(name, { ...file, url, validators, digest: file.deltas.count ? undefined : await digestOfLarge(bytes) });
    }
    return resultOf(parts);
  },

  async check(source, last, context) {
    const before = last?.parts.get(MAIN_FILE);
    const askedAt = performance.now();
    const { wait = 0 } = context;
    let isCut = false;
    const [main, fetched] = await fetchMain(source, before, context).catch((error) => {
      isCut = wait > 0 && mayBeCutHold(error);
      if (!isCut) throw error;
      return fetchMain(source, before, { ...context, wait: 0 });
    });
    const hold = isCut ? 'cut' : holdOf(fetched, wait, performance.now() - askedAt, main.blocks !== before?.blocks);
    const parts = new Map([[MAIN_FILE, main]]);
    const notes = [...movedNote(fetched.movedTo, source.location), ...main.notes];
    // A peer and all that its pointers lead to share one size limit.
    let sizeLeft = context.fetcher.maxSize - main.size;

    const pointerNotes = await followPointers(main, [source.location], async (url) => {
      let part = last?.parts.get(url);
      try {
        const options = { url, maxSize: sizeLeft, validators: part?.validators, urgent: true, signal: context.signal };
        const fetched = await context.fetcher.fetch(source, options);
        part = await wholeFileOf(fetched, fileOptions(source, url, parts, context.needRoom), part);
      } catch (error) {
        if (!part || !(error instanceof HinadError)) throw error;
        notes.push(pointerNote(url, error));
        if (Math.abs(Date.now() - part.validators.fetchedAt) > source.keepFor) return undefined;
      }
      sizeLeft -= part.size;
      parts.set(url, part);
      return part;
    });
    context.needRoom?.(heapOf(parts));
    const files = new Map(Array.from(parts, ([name, { bytes }]) => [name, bytes]));
    const delta = before && main.deltas.count > before.deltas.count ? fetched.body : undefined;
    return { ...resultOf(parts, last), notes: [...notes, ...pointerNotes], hold, files, delta };
  },
};

/** Fetches the peer's own file, or a delta to it. If anything is wrong with a delta, the whole file is fetched. */
async function fetchMain(
  source: PeerSource,
  last: FetchedFile | undefined,
  { fetcher, signal, wait, needRoom }: CheckContext,
): Promise<[FetchedFile, Fetched]> {
  const options = { urgent: true, signal };
  // If the operator has forced another charset, our blocks are not the ones that a delta refers to.
  const deltas = source.charset && !last?.set ? undefined : `${DELTA_ENCODING}, gzip`;
  const whole = async (fetched: Fetched): Promise<[FetchedFile, Fetched]> => [
    await wholeFileOf(fetched, fileOptions(source, MAIN_FILE, new Map(), needRoom), last, claimOf(source, fetched)),
    fetched,
  ];
  let isDelta = false;
  try {
    const fetched = await fetcher.fetch(source, { ...options, validators: last?.validators, wait, deltas });
    const { url, validators, body } = fetched;
    isDelta = fetched.isDelta ?? false;
    if (!isDelta) return await whole(fetched);
    if (!body || !(last?.blocks instanceof BlockSet))
      throw new FormatError('it sent a delta with nothing to apply it to');
    const file = await applyDelta({ ...last, blocks: last.blocks }, body, fetcher.maxSize, needRoom);
    return [{ ...file, url, validators, digest: undefined }, fetched];
  } catch (error) {
    // Damaged gzip data fails before we learn whether the response was a delta.
    const mayBeBadDelta = error instanceof HinadError && (isDelta || (last?.set && !(error instanceof FetchError)));
    if (!mayBeBadDelta) throw error;
    return whole(await fetcher.fetch(source, options));
  }
}

/** The file in a response that is not a delta. Bytes that are the same as last time are not parsed again. */
async function wholeFileOf(
  { url, validators, body }: Fetched,
  options: FileOptions,
  last: FetchedFile | undefined,
  claim?: SetDigest,
): Promise<FetchedFile> {
  if (last && !body) return { ...last, url, validators };
  const bytes = body ?? Buffer.alloc(0);
  const digest = await digestOfLarge(bytes);
  if (last?.digest === digest && last.set?.digest === claim?.digest) return { ...last, url, validators };
  return { ...(await readWhole(bytes, options, last, claim)), url, validators, digest, bytes };
}

/** The digest that a response claims for its blocks. It is ignored if the operator has forced another charset. */
function claimOf({ charset: forced }: PeerSource, { headers }: Fetched): SetDigest | undefined {
  const header = String(headers[DIGEST_HEADER.toLowerCase()]).toLowerCase();
  const [, digest, label = ''] = /^([0-9a-f]{64}); ?charset=(euc-jp|utf-8)$/.exec(header) ?? [];
  const charset = label === 'utf-8' ? label : 'euc-jp';
  return digest && (forced ?? charset) === charset ? { digest, charset } : undefined;
}

const heapOf = (parts: Parts) => [...parts.values()].reduce((sum, { heap }) => sum + heap, 0);

/** `before` has the peer's files that were read before this one, since they need room too. */
function fileOptions(source: PeerSource, name: string, before: Parts, needTotal?: NeedRoom): FileOptions {
  const taken = heapOf(before);
  const needRoom = (heap: number) => needTotal?.(taken + heap);
  return name === MAIN_FILE
    ? { needRoom, charset: source.charset, origin: source.origin ?? folderOrigin(source.location) }
    : { needRoom, origin: folderOrigin(name) };
}

/** The result holds no file's bytes, since the blocks keep their own. */
function resultOf(parts: Parts, last?: PeerResult): PeerResult {
  const entries = [...parts];
  const isSame =
    last?.parts.size === parts.size && entries.every(([name, { blocks }]) => last.parts.get(name)?.blocks === blocks);
  return {
    parts: new Map(entries.map(([name, { bytes, ...part }]) => [name, part])),
    content: isSame ? last.content : { blocks: joined(entries.map(([, { blocks }]) => blocks)) },
    stored: {
      metadata: Object.fromEntries(entries.map(([name, { url, validators, set }]) => [name, { url, validators, set }])),
      files: new Map(),
    },
  };
}

function joined(files: Collection<Block>[]): Collection<Block> {
  if (files.length === 1 && files[0]) return files[0];
  const chunks = files.map((blocks) => (Array.isArray(blocks) ? blocks : [...blocks]));
  return {
    chunks,
    length: files.reduce((sum, { length }) => sum + length, 0),
    [Symbol.iterator]: () => itemsOf(chunks),
  };
}

/** A proxy that cuts a held request fails just like a dead peer. Only a request that is not held tells them apart. */
function mayBeCutHold(error: unknown): boolean {
  if (!(error instanceof FetchError) || error.notBefore !== undefined) return false;
  return error.status === undefined || error.status === REQUEST_TIMEOUT || error.status >= FIRST_SERVER_ERROR;
}

/** A peer's offer to hold requests counts only if it really waited, or brought news. A header proves nothing. */
function holdOf({ headers, body, validators }: Fetched, wait: number, took: number, hasNews: boolean) {
  const offer = Number(headers['x-hinad-wait']) * SECOND;
  if (!(validators.etag ?? validators.lastModified)) return undefined;
  if (offer === 0 && wait > 0 && (hasNews || !body)) return 'declined';
  return offer > 0 && (hasNews || took >= Math.min(wait, offer) / 2) ? 'offered' : undefined;
}
