// The command is bundled, since Node takes longer to load its modules one by one than to merge a small file.
import { chmodSync, readdirSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { defineConfig } from 'rolldown';

const { bin, dependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
/** Most commands load these, and each is many files. The other packages stay outside, where npm can update them. */
const BUNDLED = ['commander', 'got', 'yaml'];

const packaging = {
  name: 'packaging',
  generateBundle(_, bundle) {
    const modules = Object.values(bundle).flatMap(({ moduleIds = [] }) => moduleIds);
    const folders = modules.flatMap((id) => /^.*node_modules[\\/](?:@[^\\/]+[\\/])?[^\\/]+/.exec(id) ?? []);
    this.emitFile({ type: 'asset', fileName: 'LICENSES', source: [...new Set(folders)].map(licenceOf).join('\n\n') });
  },
  // npm does this only when it installs, and a linked clone is built again later.
  writeBundle: () => chmodSync(bin.hinad, 0o755),
};

function licenceOf(folder) {
  const { name, version, license } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  const file = readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry));
  return `${name} ${version} (${license})\n\n${file ? readFileSync(join(folder, file), 'utf8') : ''}`;
}

const external = Object.keys(dependencies).filter((name) => !BUNDLED.includes(name));

const command = {
  input: { hinad: 'src/cli/main.ts' },
  platform: 'node',
  external,
  // The same code as ES modules, of which only what we use is kept.
  resolve: { alias: { yaml: resolve('node_modules/yaml/browser/index.js') } },
  plugins: [packaging],
  output: {
    // As deep as the sources, so that the schema and the templates are at the same relative paths.
    dir: 'dist/bin',
    cleanDir: true,
    // What `merge` needs, nearly every command does. The rest is loaded when it is used.
    codeSplitting: { groups: [{ name: 'core', test: /src.cli.(program|commands.merge)\.ts/ }] },
  },
};

/** Apart from the command, so that a thread loads none of that. */
const worker = {
  input: { tasks: 'src/sources/tasks.ts' },
  platform: 'node',
  external,
  output: { dir: 'dist/worker', cleanDir: true },
};

/** One plain script, since a page that is opened from a disk can load no modules. */
const browser = {
  input: { hinad: 'src/publish/scripts/main.js' },
  output: { dir: 'dist/browser', cleanDir: true, format: 'iife' },
};

export default defineConfig([command, worker, browser]);
