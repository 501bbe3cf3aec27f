import { readAntenna } from '../../formats/antenna.js';
import { HinadError } from '../../formats/errors.js';
import type { Block } from '../../formats/hina-di/block.js';
import { folderOrigin } from '../../formats/location.js';
import { collectPaced } from '../../formats/pace.js';
import type { Pointer } from '../../formats/records/antenna-file.js';
import type { PeerSource } from '../../formats/records/source.js';
import type { Fetched, Validators } from '../fetch/types.js';
import { type CheckContext, movedNote, type Reader, type Reading } from '../reader.js';
import { followPointers, pointerNote } from './pointers.js';

/** The peer's own file is stored under this name, and one that a pointer led to under its URL. */
const MAIN = '';

type Memo = Record<string, { url: string; validators: Validators }>;

/** One file of a peer. */
interface Part {
  url: string;
  validators: Validators;
  bytes: Buffer;
  blocks: Block[];
  pointers: Pointer[];
  notes: string[];
}

interface PeerReading extends Reading<Memo> {
  parts: Map<string, Part>;
}

export const peerReader: Reader<PeerSource, PeerReading> = {
  async restore(source, { memo, files }) {
    const parts = new Map<string, Part>();
    for (const [name, { url, validators }] of Object.entries(memo)) {
      const bytes = files.get(name);
      if (bytes) parts.set(name, { url, validators, ...(await parse(source, name, bytes)) });
    }
    return readingOf(parts);
  },

  async check(source, last, context) {
    const [main, fetched] = await fetchPart(source, MAIN, last?.parts.get(MAIN), context);
    const parts = new Map([[MAIN, main]]);
    const notes = [...movedNote(fetched.movedTo), ...main.notes];
    // A peer and all that its pointers lead to share one size limit.
    let sizeLeft = context.fetcher.maxSize - main.bytes.length;

    const lost = await followPointers(main, [source.location], async (url) => {
      let part = last?.parts.get(url);
      try {
        [part] = await fetchPart(source, url, part, context, sizeLeft);
      } catch (error) {
        if (!part || !(error instanceof HinadError)) throw error;
        notes.push(pointerNote(url, error));
        if (Date.now() - part.validators.fetchedAt > source.keepFor) return undefined;
      }
      sizeLeft -= part.bytes.length;
      parts.set(url, part);
      return part;
    });
    return { ...readingOf(parts, last), notes: [...notes, ...lost], hold: holdOf(fetched, context) };
  },
};

async function fetchPart(
  source: PeerSource,
  name: string,
  last: Part | undefined,
  { fetcher, signal, wait }: CheckContext,
  maxSize?: number,
): Promise<[Part, Fetched]> {
  const target = name === MAIN ? { wait } : { url: name, maxSize };
  const fetched = await fetcher.fetch(source, { ...target, validators: last?.validators, urgent: true, signal });
  const { url, validators, body = last?.bytes ?? Buffer.alloc(0) } = fetched;
  const parsed = last && (body === last.bytes || body.equals(last.bytes)) ? last : await parse(source, name, body);
  return [{ ...parsed, url, validators }, fetched];
}

async function parse(source: PeerSource, name: string, bytes: Buffer): Promise<Omit<Part, 'url' | 'validators'>> {
  const options =
    name === MAIN
      ? { charset: source.charset, origin: source.origin ?? folderOrigin(source.location) }
      : { origin: folderOrigin(name) };
  const file = readAntenna(bytes, options);
  const blocks = await collectPaced(file.blocks);
  const notes = file.problems.slice(0, 3).map(({ line, message }) => `line ${line}: ${message}`);
  return { bytes, blocks, pointers: file.pointers, notes };
}

function readingOf(parts: Map<string, Part>, last?: PeerReading): PeerReading {
  const entries = [...parts];
  const isSame =
    last?.parts.size === parts.size && entries.every(([name, { blocks }]) => last.parts.get(name)?.blocks === blocks);
  return {
    parts,
    content: isSame ? last.content : { blocks: ([] as Block[]).concat(...entries.map(([, { blocks }]) => blocks)) },
    snapshot: {
      memo: Object.fromEntries(entries.map(([name, { url, validators }]) => [name, { url, validators }])),
      files: new Map(entries.map(([name, { bytes }]) => [name, bytes])),
    },
  };
}

function holdOf({ headers, body, validators }: Fetched, { wait }: CheckContext): Reading['hold'] {
  if (headers['x-hinad-wait'] === undefined || !(validators.etag ?? validators.lastModified)) return undefined;
  return wait && !body && headers['preference-applied'] === undefined ? 'declined' : 'offered';
}
