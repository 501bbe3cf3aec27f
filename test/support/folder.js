import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { onTestFinished } from 'vitest';

/** A folder that lasts for one test. An object is written as JSON, which is YAML too. */
export function tempFolder(files = {}) {
  const root = mkdtempSync(join(tmpdir(), 'hinad-'));
  onTestFinished(() => rmSync(root, { recursive: true, force: true }));
  const folder = {
    root,
    path: (...names) => join(root, ...names),
    read: (name, encoding = 'utf8') => readFileSync(join(root, name), encoding),
    write(name, content) {
      mkdirSync(dirname(join(root, name)), { recursive: true });
      writeFileSync(
        join(root, name),
        typeof content === 'string' || Buffer.isBuffer(content) ? content : JSON.stringify(content, null, 2),
      );
      return join(root, name);
    },
  };
  for (const [name, content] of Object.entries(files)) folder.write(name, content);
  return folder;
}

export const NODE_URL = 'http://node.example.jp/';

/** The folder of a node that trusts every origin, takes any free port, and has no schedule to speak of. */
export function nodeFolder(settings = {}, files = {}) {
  const folder = tempFolder({ 'trust/all.yaml': { allow: ['*'] }, ...files });
  folder.configure = (changes = {}) => {
    const all = { listen: 0, schedule: '1y', ...settings, ...changes };
    return folder.write('hinad.yaml', { ...all, node: { url: NODE_URL, language: 'en', ...all.node } });
  };
  folder.config = folder.configure();
  return folder;
}
