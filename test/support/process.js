import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { expect, onTestFinished } from 'vitest';
import { clientOf } from './node.js';

export const BIN = fileURLToPath(new URL('../../dist/bin/hinad.js', import.meta.url));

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
  const stderr = () => Buffer.concat(err).toString();
  const ended = once(child, 'close').then(([status]) => ({
    status,
    bytes: Buffer.concat(out),
    stdout: Buffer.concat(out).toString(),
    stderr: stderr(),
  }));
  onTestFinished(async () => {
    child.kill('SIGKILL');
    await ended;
  });
  return { child, ended, stderr };
}

/** Runs the built command to its end. `shell` is run first, to set a limit. */
export const hinad = (args, options) => start(args, options).ended;

/** The same in a folder. */
export const hinadIn = (folder, ...args) => hinad(args, { cwd: folder.root });

/** `hinad serve` as a process of its own, once it listens. */
export async function spawnDaemon(folder, options) {
  const { child, ended, stderr } = start(['serve', '--config', folder.config], options);
  await expect.poll(stderr).toMatch(/listening on/);
  const kill = (signal) => child.kill(signal) && ended;
  return { ...clientOf(/listening on ([^"]+)/.exec(stderr())[1]), child, stderr, kill };
}
