import { HOUR } from '../../base/units.js';
import { isLocal } from '../../base/url.js';
import type { Block } from '../../formats/antenna/hina-di/block.js';
import { summaryOf } from '../../formats/antenna/hina-di/display.js';
import { msg } from '../../i18n/message.js';
import { givenDate, hasRules, type PageSource } from '../../model/source.js';
import { byFormerClock, type ClockReading, readClock, shownTime } from '../clock.js';
import { mayBeQuoted, ownBlock, publishesExcerpt, renewFacts } from '../own-block.js';
import { type CheckContext, type CheckResult, movedNote, type NodeContext, nextCheck, type Reader } from '../reader.js';
import { type PageMetadata, type PageRecord, partsInOlderFormat, rulesDigest } from './metadata.js';
import { mutedNotes } from './muted-note.js';
import type { History } from './news/dates.js';
import { visit } from './visit.js';

/** While a peer's block for a page is younger than this, we do not check the page ourselves. */
const FRESH_FOR = 2 * HOUR;
const NO_FILES = new Map<string, Buffer>();

type PageResult = CheckResult<PageMetadata>;

export const pageReader: Reader<PageSource, PageResult> = {
  async restore(source, { metadata }, nodeContext) {
    return resultOf(source, metadata, nodeContext);
  },

  async check(source, last, context) {
    const metadata = last?.stored.metadata ?? {};
    const peerBlock = context.peerBlockFor(source.url);
    const isAlwaysChecked = source.always || source.private || hasRules(source);
    const fresh = !isAlwaysChecked && makesCheckNeedless(peerBlock, context) ? peerBlock : undefined;
    const leaveToPeer = (kept: PageMetadata) =>
      resultOf(source, { ...kept, reported: peerBlock?.modified }, context, last);
    if (source.method === 'remote') return { ...leaveToPeer(metadata), notes: [] };
    const dueBy = staleAt(fresh, context);
    if (fresh && !context.isPinged) return { ...leaveToPeer(metadata), notes: [msg('peer-is-fresh')], dueBy };

    const start = startingRecord(source, metadata);
    const { checkedAt, changeTimes } = start.history;
    const clock = readClock({ checkedAt, setback: metadata.statement?.setback, lastNews: changeTimes[0] });
    const stored = correctedDate({ ...start.history, modified: knownDate(metadata) ?? givenDate(source) }, clock);
    // A change is dated after the last one, so a stored date far in the future would push it into the future too.
    const modified = stored && stored > clock.now + HOUR ? shownTime(stored, clock.setback, clock.now) : stored;
    const { record, page, movedTo } = await visit(
      source,
      { ...start, history: { ...start.history, modified } },
      {
        ...context,
        reported: fresh?.modified ?? metadata.reported,
        reportedExcerpt: fresh && summaryOf(fresh).excerpt,
      },
    );
    const facts = { ...record.facts, setback: clock.setback };
    // With no change, the stored date stays as it was.
    if (facts.modified === modified && !page?.change) facts.modified = stored;
    // Publishing our block would make the peer stop checking, and it might never find a change that we could not date.
    if (fresh && (facts.modified ?? 0) <= (fresh.modified ?? 0)) {
      const note = msg(metadata.record ? 'ping-found-nothing' : 'ping-first-reading');
      return { ...leaveToPeer({ ...metadata, record }), notes: [msg('peer-is-fresh'), note], dueBy, page };
    }
    const statement = renewFacts(metadata.statement, facts, nextCheck(source, context));
    const isQuotable = source.excerpt ?? (mayBeQuoted(source) && record.restriction !== 'robots');
    const notes = [
      ...movedNote(movedTo, source.location),
      ...record.notes,
      ...mutedNotes(record.muted, isQuotable, Date.now()),
    ];
    return { ...resultOf(source, { record, statement }, context, last), page, notes };
  },
};

/** Our block's date, or a later one that a pinged check found while the page was left to a peer. */
function knownDate({ statement, record, reported }: PageMetadata): number | undefined {
  const found = reported === undefined ? undefined : record?.facts.modified;
  return (found ?? 0) > (statement?.modified ?? 0) ? found : statement?.modified;
}

/** The page's date, corrected if a jump of the clock shows that the clock was wrong at its last change. */
function correctedDate({ modified, claimed, changeTimes }: History, { now, hasJumped, undone }: ClockReading) {
  if (hasJumped && claimed !== undefined && claimed <= now) return claimed;
  return modified && undone && changeTimes[0] !== undone.lastNews ? byFormerClock(modified, undone, now) : modified;
}

/** The stored record, or a new one if the rules have changed. */
export function startingRecord(source: PageSource, metadata: PageMetadata): PageRecord {
  const { record, statement } = metadata;
  const rules = rulesDigest(source);
  if (record?.rules === rules) return record;
  const { changeTimes = [], checks, checkedAt = statement?.detected } = record?.history ?? {};
  return {
    rules,
    parts: partsInOlderFormat(source, metadata),
    fetchedAt: 0,
    history: { changeTimes, checks, checkedAt },
    facts: { method: 'GET' },
    notes: [],
  };
}

/**
 * Whether a peer's block is fresh enough to spare us the check. Two nodes cannot end up waiting for each other:
 * every node picks the same winning block, only a real check renews it, and the node that made it goes on checking.
 */
function makesCheckNeedless(block: Block | undefined, { plan }: CheckContext): boolean {
  if (block?.detected === undefined || block.isFailedCheck) return false;
  const isFresh = Date.now() - block.detected < Math.max(FRESH_FOR, plan.interval);
  // An undated block counts only if its `Method` says that the check worked.
  return isFresh && (block.modified !== undefined || /\/\s*(2\d\d|304)$/.test(block.get('Method') ?? ''));
}

/** A node that checks more often than blocks are renewed takes over as soon as the peer's block goes stale. */
function staleAt(block: Block | undefined, { plan }: CheckContext): number | undefined {
  return block?.detected !== undefined && plan.interval < HOUR ? block.detected + FRESH_FOR : undefined;
}

function resultOf(source: PageSource, metadata: PageMetadata, nodeContext: NodeContext, last?: PageResult): PageResult {
  const { statement, record } = metadata;
  const stored = { metadata, files: NO_FILES };
  if (last && statement === last.stored.metadata.statement) return { stored, content: last.content };
  if (!statement || source.method === 'remote') return { stored, content: { blocks: [] } };
  const isElsewhere = !isLocal(source.location) && new URL(source.location).href !== new URL(source.url).href;
  const { excerpt, change, previous } = statement;
  const summary = publishesExcerpt(source, statement, nodeContext) ? { excerpt, change } : { excerpt: undefined };
  const virtual = isElsewhere ? source.location : undefined;
  const block = ownBlock({ ...source, ...summary, virtual }, statement, nodeContext);
  return { stored, content: { blocks: [block], excerpt, change, previous, changeTimes: record?.history.changeTimes } };
}
