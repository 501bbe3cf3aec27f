import { isLocal } from '../../formats/location.js';
import type { PageSource } from '../../formats/records/source.js';
import { MIB } from '../../formats/units.js';
import { FetchError, type Fetched, type Validators } from '../fetch/types.js';
import type { Finding } from '../own-block.js';
import type { CheckContext } from '../reader.js';
import { byContent, byHeader, type History, sightHeader } from './dating.js';
import { examine } from './examine.js';

const REQUEST = { maxSize: 10 * MIB, accept: 'text/html, application/xhtml+xml, */*;q=0.8' };

/** What earlier visits taught us. */
export interface Knowledge {
  history: History;
  finding?: Finding;
  validators?: Validators;
  /** HEAD failed where GET worked. */
  refusesHead?: boolean;
}

export interface Visit {
  knowledge: Knowledge;
  finding: Finding;
  movedTo?: string;
}

/** Checks a page with as little as will do: HEAD where its `Last-Modified` can be believed, and else GET. */
export async function visit(
  source: PageSource,
  known: Knowledge,
  reported: number | undefined,
  context: CheckContext,
): Promise<Visit> {
  const { fetcher, signal } = context;
  const isFile = isLocal(source.location);
  // The header speaks of the whole page, so it cannot stand for a part.
  const isWhole = source.method === 'auto' && !source.select && !source.date && source.ignore.length === 0;
  const mayBelieve = known.finding === undefined || known.history.header?.isBelievable;
  const head = isWhole && !isFile && mayBelieve && !known.refusesHead ? await tryHead(source, context) : undefined;
  const headHeader = head && head !== 'refused' ? sightHeader(head.headers, known.history, Date.now()) : undefined;

  if (head && head !== 'refused' && headHeader?.isBelievable) {
    const type = head.headers['content-type'] ?? '';
    const wantsBody = /^image\//i.test(type) || (source.title === undefined && /html/i.test(type));
    if (!wantsBody || headHeader.time === known.history.header?.time) {
      return conclude(
        head,
        { ...known, history: byHeader(known.history, headHeader) },
        { ...known.finding, method: 'HEAD' },
      );
    }
  }

  const fetched = await fetcher.fetch(source, { ...REQUEST, validators: head ? undefined : known.validators, signal });
  const method = isFile ? 'FILE' : headHeader?.isBelievable ? 'HEAD' : 'GET';
  if (!fetched.body) return conclude(fetched, known, { ...known.finding, method });

  const now = Date.now();
  const header = headHeader?.isBelievable ? headHeader : sightHeader(fetched.headers, known.history, now, isFile);
  const { hash, written, ...facts } = await examine(source, fetched.body, fetched.headers['content-type']);
  const history =
    isWhole && header?.isBelievable
      ? byHeader(known.history, header, hash)
      : byContent(known.history, { hash, header, written, reported, now });
  // A header that cannot be believed would bring a 304 that cannot either.
  const validators = {
    ...fetched.validators,
    lastModified: header?.isBelievable ? fetched.validators.lastModified : undefined,
  };
  return conclude(
    fetched,
    { history, validators, refusesHead: known.refusesHead || head === 'refused' },
    { ...facts, method },
  );
}

async function tryHead(source: PageSource, { fetcher, signal }: CheckContext): Promise<Fetched | 'refused'> {
  try {
    return await fetcher.fetch(source, { ...REQUEST, method: 'HEAD', signal });
  } catch (error) {
    if (error instanceof FetchError && error.notBefore === undefined) return 'refused';
    throw error;
  }
}

function conclude({ headers, movedTo }: Fetched, knowledge: Knowledge, facts: Finding): Visit {
  const finding = {
    ...facts,
    modified: knowledge.history.modified,
    contentType: headers['content-type'] ?? facts.contentType,
    server: headers.server?.toString() ?? facts.server,
  };
  return { knowledge: { ...knowledge, finding }, finding, movedTo };
}
