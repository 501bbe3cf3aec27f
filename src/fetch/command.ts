import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { describeError, HinadError } from '../base/errors.js';
import { Slots } from '../base/slots.js';
import { formatDuration, MAX_TIMER } from '../base/units.js';
import { readStream } from './stream.js';
import { FetchError } from './types.js';

/** A command may be a whole browser. */
const slots = new Slots(2);
const MAX_STDERR = 2000;

export interface Command {
  words: readonly string[];
  folder: string;
}

interface Limits {
  timeout: number;
  maxSize: number;
  signal?: AbortSignal;
}

/** The message is public, so what the command said, which may hold paths and secrets, stands apart. */
export class CommandError extends FetchError {
  constructor(
    message: string,
    readonly stderr = '',
  ) {
    super(message);
  }
}

/** What a program prints. There is no shell, and nothing that the program started outlives it. */
export function runCommand(command: Command, limits: Limits): Promise<Buffer> {
  return slots.run(() => run(command, limits));
}

async function run({ words: [program = '', ...words], folder }: Command, { timeout, maxSize, signal }: Limits) {
  signal?.throwIfAborted();
  let child: ChildProcess | undefined;
  let [stderr, isLate] = ['', false];
  const stop = () => {
    killGroup(child);
    child?.stdout?.destroy();
  };
  const timer = setTimeout(
    () => {
      isLate = true;
      stop();
    },
    Math.min(timeout, MAX_TIMER),
  );
  signal?.addEventListener('abort', stop);
  try {
    const started = spawn(program, words, { cwd: folder, stdio: ['ignore', 'pipe', 'pipe'], detached: true });
    child = started;
    await once(started, 'spawn');
    started.stderr.on('data', (chunk) => {
      stderr = (stderr + chunk).slice(-MAX_STDERR);
    });
    // What it left running may hold its output open.
    started.on('exit', () => killGroup(started));
    const [output, [status, cause]] = await Promise.all([readStream(started.stdout, maxSize), once(started, 'close')]);
    if (status === 0) return output;
    throw new CommandError(`the command ended with ${status === null ? cause : `status ${status}`}`, stderr);
  } catch (error) {
    signal?.throwIfAborted();
    if (isLate) throw new CommandError(`the command did not finish within ${formatDuration(timeout)}`, stderr);
    throw error instanceof HinadError ? error : new CommandError(`the command cannot be run: ${describeError(error)}`);
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener('abort', stop);
    stop();
    child?.stderr?.destroy();
  }
}

function killGroup(child: ChildProcess | undefined): void {
  try {
    if (child?.pid) process.kill(-child.pid, 'SIGKILL');
  } catch {
    // The group has ended, or the system has no groups.
    child?.kill('SIGKILL');
  }
}
