import { expect } from 'vitest';
import { parse } from 'yaml';
import { tempFolder } from './folder.js';
import { hinadIn } from './process.js';

/** Imports the first `count` of some files into new settings. `prepare` gets the folder before that. */
export async function importing(files, count = 1, prepare = () => {}) {
  const folder = tempFolder(files);
  prepare(folder);
  const inputs = Object.keys(files).slice(0, count);
  const { status, stderr } = await hinadIn(folder, 'import', ...inputs, '--config', 'site/hinad.yaml');
  expect(status, stderr).toBe(0);
  const [settings, { allow }] = ['hinad.yaml', 'trust/allowed.yaml'].map((name) => parse(folder.read(`site/${name}`)));
  return {
    folder,
    settings,
    allow,
    stderr,
    losses: stderr.split('Not carried over:')[1] ?? '',
    sync: () => hinadIn(folder, 'sync', '--config', 'site/hinad.yaml'),
  };
}
