import { fork, spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { expect, onTestFinished } from 'vitest';
import { clientOf } from './client.js';

export const BIN = fileURLToPath(new URL('../../dist/bin/hinad.js', import.meta.url));
const RUNNER = fileURLToPath(new URL('runner.js', import.meta.url));

const resultOf = (status, bytes, errors) => ({ status, bytes, stdout: bytes.toString(), stderr: errors.toString() });

function start(args, { cwd, input = '', env, shell } = {}) {
  const [command, ...words] = [
    ...(shell ? ['bash', '-c', `${shell}; exec "$@"`, 'bash'] : []),
    process.execPath,
    BIN,
    ...args,
  ];
  const child = spawn(command, words, { cwd, env: { ...process.env, ...env } });
  const [out, err] = [[], []];
  child.stdout.on('data', (chunk) => out.push(chunk));
  child.stderr.on('data', (chunk) => err.push(chunk));
  child.stdin.on('error', () => {}).end(input);
  const ended = once(child, 'close').then(([status]) => resultOf(status, Buffer.concat(out), Buffer.concat(err)));
  onTestFinished(async () => {
    child.kill('SIGKILL');
    await ended;
  });
  return { child, ended, stderr: () => Buffer.concat(err).toString() };
}

/** Runners that wait for a command. They end with this process. */
const idle = [];

function startRunner() {
  const child = fork(RUNNER, [BIN], { execArgv: [], stdio: ['ignore', 'pipe', 'pipe', 'ipc'] });
  return { child, closed: once(child, 'close') };
}

/** What a runner writes before the mark, and the status after it. A runner that dies gives no status. */
function readUntil(mark, output) {
  return new Promise((resolve) => {
    let bytes = Buffer.alloc(0);
    const finish = (length, status) => {
      output.off('data', onData).off('end', onEnd);
      resolve({ bytes: bytes.subarray(0, length), status });
    };
    const onEnd = () => finish(bytes.length);
    const onData = (chunk) => {
      bytes = Buffer.concat([bytes, chunk]);
      const at = bytes.indexOf(mark);
      if (at >= 0 && bytes.at(-1) === 0x0a) finish(at, Number(bytes.subarray(at + mark.length)));
    };
    output.on('data', onData).on('end', onEnd);
  });
}

async function runInRunner(args, cwd = process.cwd()) {
  const runner = idle.pop() ?? startRunner();
  const { child, closed } = runner;
  let isOver = false;
  onTestFinished(async () => {
    if (isOver) return;
    child.kill('SIGKILL');
    await closed;
  });
  const mark = randomUUID();
  child.send({ args, cwd, env: process.env, mark });
  const [out, err] = await Promise.all([readUntil(mark, child.stdout), readUntil(mark, child.stderr)]);
  if (out.status === undefined) return resultOf((await closed)[0], out.bytes, err.bytes);
  isOver = true;
  idle.push(runner);
  return resultOf(out.status, out.bytes, err.bytes);
}

/** Runs the built command to its end in a new process. `shell` is run first, to set a limit. */
export const spawnHinad = (args, options) => start(args, options).ended;

/**
 * Runs the built command to its end in a process that is used again, and has it to itself meanwhile. It gets a new one
 * if it needs that: for `input`, `env` or `shell`, to read standard input, or to serve. HINAD_NEW_PROCESSES gives all one.
 */
export function hinad(args, { cwd, ...more } = {}) {
  const needsNew = Object.keys(more).length > 0 || args.includes('-') || args[0] === 'serve';
  return needsNew || process.env.HINAD_NEW_PROCESSES ? spawnHinad(args, { cwd, ...more }) : runInRunner(args, cwd);
}

/** The same in a folder. */
export const hinadIn = (folder, ...args) => hinad(args, { cwd: folder.root });

/** `hinad serve` as a process of its own, once it listens. */
export async function spawnDaemon(folder, options) {
  const { child, ended, stderr } = start(['serve', '--config', folder.config], options);
  await expect.poll(stderr).toMatch(/listening on/);
  const kill = (signal) => child.kill(signal) && ended;
  return { ...clientOf(/listening on ([^"]+)/.exec(stderr())[1]), child, stderr, kill };
}
