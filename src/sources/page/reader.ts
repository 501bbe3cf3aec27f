import { digestOf } from '../../formats/digest.js';
import type { Block } from '../../formats/hina-di/block.js';
import { isLocal } from '../../formats/location.js';
import type { PageSource } from '../../formats/records/source.js';
import { HOUR } from '../../formats/units.js';
import { ownBlock, restate, type Statement } from '../own-block.js';
import { type CheckContext, movedNote, type Reader, type Reading, type Surroundings } from '../reader.js';
import { type Knowledge, visit } from './visit.js';

const FRESH_FOR = 2 * HOUR;

interface Memo {
  knowledge?: Knowledge;
  /** Of the settings that shape the hash. Under others, the page gets a new baseline and no new date. */
  viewpoint?: string;
  statement?: Statement;
  /** The date that a peer gave the page while we left it alone. */
  reported?: number;
}

export const pageReader: Reader<PageSource, Reading<Memo>> = {
  async restore(source, { memo }, surroundings) {
    return readingOf(source, memo, surroundings);
  },

  async check(source, last, context) {
    const memo = last?.snapshot.memo ?? {};
    const peerBlock = context.peerBlockFor(source.url);
    if (source.method === 'remote' || (!source.always && spares(peerBlock, context))) {
      const notes = source.method === 'remote' ? [] : ["not checked, since a peer's block for it is fresh"];
      return { ...readingOf(source, { ...memo, reported: peerBlock?.modified }, context, last), notes };
    }

    const viewpoint = digestOf(
      JSON.stringify([source.location, source.select, source.ignore, source.date, source.charset]),
    );
    const known = viewpoint === memo.viewpoint ? memo.knowledge : undefined;
    const fresh = { history: { hashes: [], modified: memo.statement?.modified } };
    const { knowledge, finding, movedTo } = await visit(source, known ?? fresh, memo.reported, context);
    const statement = restate(memo.statement, finding, context.plan);
    return { ...readingOf(source, { knowledge, viewpoint, statement }, context, last), notes: movedNote(movedTo) };
  },
};

/**
 * Only a real check renews a block's time of detection, and every node picks the same winner, so the node
 * whose block wins goes on checking: two nodes cannot wait for each other.
 */
function spares(block: Block | undefined, { plan }: CheckContext): boolean {
  if (block?.detected === undefined || Date.now() - block.detected > Math.max(FRESH_FOR, plan.interval)) return false;
  // TAMATEBAKO publishes its failed checks too.
  return block.modified !== undefined || /\/\s*200$/.test(block.get('Method') ?? '');
}

function readingOf(source: PageSource, memo: Memo, surroundings: Surroundings, last?: Reading<Memo>): Reading<Memo> {
  const { statement } = memo;
  const snapshot = { memo, files: new Map() };
  if (last && statement === last.snapshot.memo.statement) return { snapshot, content: last.content };
  const isElsewhere = !isLocal(source.location) && source.location !== new URL(source.url).href;
  const subject = { ...source, virtual: isElsewhere ? source.location : undefined };
  const blocks = statement && source.method !== 'remote' ? [ownBlock(subject, statement, surroundings)] : [];
  return { snapshot, content: { blocks } };
}
