// The command is bundled, since Node takes longer to load its modules one by one than to merge a small file.
import { chmodSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { defineConfig } from 'rolldown';

const { bin, dependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
/** Nearly every command loads these. The other packages stay outside, where npm can update them. */
const BUNDLED = ['commander', 'yaml'];

const packaging = {
  name: 'packaging',
  generateBundle() {
    for (const name of BUNDLED) {
      const source = readFileSync(`node_modules/${name}/LICENSE`);
      this.emitFile({ type: 'asset', fileName: `${name}.LICENSE`, source });
    }
  },
  // npm does this only when it installs, and a linked clone is built again later.
  writeBundle: () => chmodSync(bin.hinad, 0o755),
};

export default defineConfig({
  input: { hinad: 'src/cli/main.ts' },
  platform: 'node',
  external: Object.keys(dependencies).filter((name) => !BUNDLED.includes(name)),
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
});
