import { readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';

const POLL_MS = 400;
const MAX_DEPTH = 8;

/** Changes whenever a file at or below `path` does. */
async function signatureOf(path: string, depth = 0): Promise<string> {
  try {
    const stats = await stat(path);
    if (!stats.isDirectory()) return `${path} ${stats.ino} ${stats.size} ${stats.mtimeMs} ${stats.ctimeMs}`;
    const names = depth < MAX_DEPTH ? (await readdir(path)).filter((name) => !name.startsWith('.')).sort() : [];
    return (await Promise.all(names.map((name) => signatureOf(join(path, name), depth + 1)))).join('\n');
  } catch {
    return `${path} missing`;
  }
}

/**
 * Calls `onChange` when files have changed and then stayed still, so that one saved in two steps is not read
 * half-way. It polls, since that also works for editors that replace files, for links, and on network disks.
 */
export async function watchFiles(paths: () => string[], onChange: () => void): Promise<() => void> {
  const look = async () => (await Promise.all(paths().map((path) => signatureOf(path)))).join('\n');
  let reported = await look();
  let previous = reported;
  let isStopped = false;

  const poll = async () => {
    const current = await look();
    if (isStopped) return;
    if (current === previous && current !== reported) {
      reported = current;
      onChange();
    }
    previous = current;
    timer.refresh();
  };
  const timer = setTimeout(poll, POLL_MS);
  return () => {
    isStopped = true;
    clearTimeout(timer);
  };
}
