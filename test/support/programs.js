import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

/** Debian puts nginx in a folder that is only on root's PATH. */
const FOLDERS = [...process.env.PATH.split(delimiter), '/usr/sbin'];

export const pathOf = (...names) =>
  FOLDERS.flatMap((folder) => names.map((name) => join(folder, name))).find(existsSync);

/**
 * The path of a program that some tests need, under any of its names. If there is none, it says that those tests
 * are skipped, or fails with HINAD_REQUIRE_PROGRAMS set.
 */
export function findProgram(tests, ...names) {
  const path = pathOf(...names);
  if (path) return path;
  if (process.env.HINAD_REQUIRE_PROGRAMS) throw new Error(`HINAD_REQUIRE_PROGRAMS is set, and there is no ${names[0]}`);
  process.stderr.write(`Skipped ${tests}: there is no ${names[0]} on the PATH.\n`);
}
