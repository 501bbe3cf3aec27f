// A form waits a little for the node, so that the next page shows what came of it.
import { setTimeout as sleep } from 'node:timers/promises';
import { SECOND } from '../base/units.js';
import type { Source } from '../model/source.js';
import type { Message, Redirect, Request } from './screen.js';
import { pathOf } from './sources.js';

const PATIENCE = 10 * SECOND;

/** Undefined if the work takes too long. It goes on all the same. */
const briefly = <T>(work: Promise<T>) => Promise.race([work, sleep(PATIENCE, undefined, { ref: false })]);

/** Has the node check a source, and says what came of it. */
export async function checkNow({ running, t }: Request, { id }: Source): Promise<Message> {
  const [result] = (await briefly(running.refresh({ id }))) ?? [];
  if (!result) return { text: t.results.slow };
  return { text: t.results[result.result], isFailure: result.result === 'failed' };
}

/** Puts an edit of the files to use. */
export async function takeUp({ running, t }: Request, message: Message): Promise<Message> {
  const isDone = await briefly(running.reload().then(() => running.published().then(() => true)));
  return isDone ? message : { ...message, note: t.stillBusy };
}

/**
 * Puts an edit of a source to use, and leads to its screen. The check shows at once whether the edit works, and gives
 * a page its new baseline.
 */
export async function takeUpSource(
  request: Request,
  isEdited: (source: Source) => boolean,
  message: Message,
): Promise<Redirect> {
  const { running, t } = request;
  const find = () => running.node.states.all.find(({ source }) => isEdited(source))?.source;
  const results = await briefly(
    running.reload().then(() => {
      const source = find();
      return source ? running.refresh({ id: source.id }) : [];
    }),
  );
  const [source, isFailure] = [find(), results?.[0]?.result === 'failed'];
  const note = isFailure ? t.results.failed : results ? undefined : t.stillBusy;
  return { to: source ? pathOf(source) : './', message: { ...message, note, isFailure } };
}
