import { MAX_TIMER } from './units.js';

/**
 * Runs `work` with a signal that aborts when the caller's signal does, or after `time`. On a timeout, the reason is the
 * error that `late` returns.
 */
export async function withDeadline<T>(
  { time, signal, late }: { time: number; signal?: AbortSignal; late?: () => Error },
  work: (deadline: AbortSignal) => Promise<T>,
): Promise<T> {
  signal?.throwIfAborted();
  const controller = new AbortController();
  const forwardAbort = () => controller.abort(signal?.reason);
  const timer = setTimeout(() => controller.abort(late?.()), Math.min(time, MAX_TIMER));
  signal?.addEventListener('abort', forwardAbort);
  try {
    return await work(controller.signal);
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener('abort', forwardAbort);
  }
}
