import { once } from 'node:events';
import { availableParallelism } from 'node:os';
import { withDeadline } from '../base/deadline.js';
import { errorCode, FormatError, HinadError, LimitError } from '../base/errors.js';
import { heapLimit } from '../base/heap.js';
import { lazy } from '../base/lazy.js';
import { PACKAGE_ROOT } from '../base/package.js';
import { Slots } from '../base/slots.js';
import { formatDuration, formatSize, MIB, SECOND } from '../base/units.js';
import { msg } from '../i18n/message.js';
import type { Reply, Tasks } from './tasks.js';

/** There are at least two, so that one task that runs to its time limit does not block all the others. */
const THREADS = Math.min(Math.max(availableParallelism() - 1, 2), 4);
const IDLE_TIME = 3 * SECOND;
/** When a task has run for this long, the thread that is kept in reserve may be used. */
const SLOW_TASK = 2 * SECOND;
const FAULTS = { format: FormatError, limit: LimitError, other: HinadError };
/** Each MiB of input adds a second to `time`. */
const LIMITS = { time: 15 * SECOND, memory: Math.min(1024 * MIB, heapLimit()) };

interface TaskOptions {
  /** The size of the input in bytes. */
  size: number;
  /** The keys of the settings whose patterns the task runs. A timeout's message names them. */
  patterns?: readonly string[];
  /** Input that the caller no longer needs. Large buffers are moved, since copying them blocks the event loop. */
  transfer?: readonly Uint8Array[];
  signal?: AbortSignal;
}

/** Threads that parse untrusted input and run the operator's patterns. They start when needed, and end when idle. */
export class Workers {
  /** Tasks wait here and not in the pool, so that waiting does not count against their time. */
  readonly #slots = new Slots(THREADS);
  /** A task holds one of these only until it proves slow. So with fewer of them, the last thread is a reserve. */
  #usualSlots = new Slots(THREADS);
  readonly #pool = lazy(async () => {
    const { Piscina } = await import('piscina');
    return new Piscina<unknown, Reply>({
      filename: new URL('dist/worker/tasks.js', PACKAGE_ROOT).href,
      minThreads: 0,
      maxThreads: THREADS,
      idleTimeout: IDLE_TIME,
      recordTiming: false,
      // A worker that waits in Atomics runs no event loop, and so frees its garbage late.
      atomics: 'disabled',
      // Node gives a worker at its limit only 16 MB more in which to stop. A larger young generation, as
      // `--max-semi-space-size` would force, can overrun that and crash the whole process.
      resourceLimits: { maxOldGenerationSizeMb: this.limits.memory / MIB, maxYoungGenerationSizeMb: 16 },
    });
  });

  constructor(private readonly limits = LIMITS) {}

  /** Uses one thread only while another task is slow. That saves some 45 MB, and slows a busy round very little. */
  keepOneInReserve(): void {
    this.#usualSlots = new Slots(THREADS - 1);
  }

  async run<Name extends keyof Tasks>(
    name: Name,
    input: Parameters<Tasks[Name]>[0],
    options: TaskOptions,
  ): Promise<ReturnType<Tasks[Name]>> {
    const { running } = await this.#usualSlots.run(async () => {
      const running = this.#slots.run(() => this.#runNow({ name, input }, options));
      const ended = Promise.allSettled([running]);
      await withDeadline({ time: SLOW_TASK }, (slow) => Promise.race([ended, once(slow, 'abort')]));
      // The promise is wrapped, so that the slot is freed without waiting for it.
      return { running };
    });
    const reply = await running;
    if ('fault' in reply) throw new FAULTS[reply.fault](reply.text);
    return reply.value as ReturnType<Tasks[Name]>;
  }

  async #runNow(task: object, { size, patterns = [], transfer = [], signal }: TaskOptions): Promise<Reply> {
    const pool = await this.#pool();
    const time = this.limits.time + Math.floor(size / MIB) * SECOND;
    const transferList = transfer.flatMap(({ length, buffer }) => (length >= MIB ? [buffer as ArrayBuffer] : []));
    return withDeadline({ time, signal }, (deadline) =>
      pool.run(task, { signal: deadline, transferList }).catch((error) => {
        signal?.throwIfAborted();
        if (errorCode(error) === 'ERR_WORKER_OUT_OF_MEMORY')
          throw new LimitError(msg('out-of-memory', { limit: formatSize(this.limits.memory) }));
        if (!deadline.aborted) throw error;
        const reason = msg('slow', { limit: formatDuration(time) });
        throw new LimitError(patterns.length > 0 ? msg('slow-pattern', { reason, keys: patterns }) : reason);
      }),
    );
  }
}

/** One pool serves the whole process. */
export const workers = new Workers();
