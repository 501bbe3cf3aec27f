import { describeError, UsageError } from '../base/errors.js';
import type { NodeAnswer, NodeRequest } from '../manage/requests.js';
import type { Requests } from '../store/requests.js';

const POLL_MS = 250;

/** Answers the requests that commands leave in the store, until the returned function is called. */
export function answerRequests(
  requests: Requests,
  handle: (request: NodeRequest) => Promise<unknown>,
  onError: (error: unknown) => void,
): () => void {
  let isStopped = false;
  const answer = async (id: number, request: NodeRequest) => {
    requests.answer(id, { isTaken: true });
    const reply: NodeAnswer = await handle(request).then(
      (value) => ({ value }),
      (error) => ({ error: describeError(error), isUsage: error instanceof UsageError }),
    );
    if (!isStopped) requests.answer(id, reply);
  };
  const poll = async () => {
    for (const { id, request } of requests.unanswered<NodeRequest>()) answer(id, request).catch(onError);
  };
  const timer = setInterval(() => poll().catch(onError), POLL_MS);
  return () => {
    isStopped = true;
    clearInterval(timer);
  };
}
