import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { withDeadline } from '../base/deadline.js';
import { causeOf, HinadError } from '../base/errors.js';
import { Slots } from '../base/slots.js';
import { formatDuration } from '../base/units.js';
import { msg, type Text } from '../i18n/message.js';
import { readStream } from './stream.js';
import { FetchError } from './types.js';

/** Few commands run at once, since each may be a whole browser. */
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

/** The message is shown in public, so `stderr`, which may hold paths and secrets, is kept out of it. */
export class CommandError extends FetchError {
  constructor(
    text: Text,
    readonly stderr = '',
  ) {
    super(text);
  }
}

/** Runs a program without a shell, and returns its output. Any process that it started is killed when it ends. */
export function runCommand(command: Command, limits: Limits): Promise<Buffer> {
  const { timeout: time, signal } = limits;
  return slots.run(() => withDeadline({ time, signal }, (deadline) => run(command, limits, deadline)));
}

async function run({ words: [program = '', ...words], folder }: Command, limits: Limits, deadline: AbortSignal) {
  const { timeout, maxSize, signal } = limits;
  let child: ChildProcess | undefined;
  let stderr = '';
  const stop = () => {
    killGroup(child);
    child?.stdout?.destroy();
  };
  deadline.addEventListener('abort', stop);
  try {
    const started = spawn(program, words, { cwd: folder, stdio: ['ignore', 'pipe', 'pipe'], detached: true });
    child = started;
    await once(started, 'spawn');
    started.stderr.on('data', (chunk) => {
      stderr = (stderr + chunk).slice(-MAX_STDERR);
    });
    // A process that it left running could keep the output pipe open.
    started.on('exit', () => killGroup(started));
    const [output, [status, cause]] = await Promise.all([readStream(started.stdout, maxSize), once(started, 'close')]);
    if (status === 0) return output;
    const end = status === null ? msg('command-signal', { signal: cause }) : msg('command-status', { status });
    throw new CommandError(end, stderr);
  } catch (error) {
    signal?.throwIfAborted();
    if (deadline.aborted) throw new CommandError(msg('command-timeout', { limit: formatDuration(timeout) }), stderr);
    throw error instanceof HinadError ? error : new CommandError(msg('command-failed', { reason: causeOf(error) }));
  } finally {
    stop();
    child?.stderr?.destroy();
  }
}

function killGroup(child: ChildProcess | undefined): void {
  try {
    if (child?.pid) process.kill(-child.pid, 'SIGKILL');
  } catch {
    // The process group has ended, or the system has no process groups.
    child?.kill('SIGKILL');
  }
}
