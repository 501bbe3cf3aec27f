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

/** At least two, so that one task at its time limit does not hold up all the others. */
const THREADS = Math.min(Math.max(availableParallelism() - 1, 2), 4);
const IDLE_TIME = 3 * SECOND;
/** A task that runs for longer than this lets the reserve start. */
const SLOW_TASK = 2 * SECOND;
const FAULTS = { format: FormatError, limit: LimitError, other: HinadError };
/** `time` is for a task with no input. Each MiB adds a second. */
const LIMITS = { time: 15 * SECOND, memory: Math.min(1024 * MIB, heapLimit()) };

export interface TaskOptions {
  /** The bytes of input. */
  size: number;
  /** The settings with patterns that the task runs, for the message if it takes too long. */
  patterns?: readonly string[];
  /** Bytes of the input that the caller is done with. Large ones are moved to the worker, since a copy holds up requests. */
  spent?: readonly Uint8Array[];
  signal?: AbortSignal;
}

/** Threads for other people's bytes and the operator's patterns. They start when needed, and end when idle. */
export class Workers {
  /** Tasks wait here and not in the pool, so that waiting does not count against their time. */
  readonly #slots = new Slots(THREADS);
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
      // `--max-semi-space-size` would force, can overrun that and end the whole process.
      resourceLimits: { maxOldGenerationSizeMb: this.limits.memory / MIB, maxYoungGenerationSizeMb: 16 },
    });
  });

  constructor(private readonly limits = LIMITS) {}

  /** Keeps one thread for when a task is slow. That saves some 45 MB, and costs a busy round little time. */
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
      return { running };
    });
    const reply = await running;
    if ('fault' in reply) throw new FAULTS[reply.fault](reply.text);
    return reply.value as ReturnType<Tasks[Name]>;
  }

  async #runNow(task: object, { size, patterns = [], spent = [], signal }: TaskOptions): Promise<Reply> {
    const pool = await this.#pool();
    const time = this.limits.time + Math.floor(size / MIB) * SECOND;
    const transferList = spent.flatMap(({ length, buffer }) => (length >= MIB ? [buffer as ArrayBuffer] : []));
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
