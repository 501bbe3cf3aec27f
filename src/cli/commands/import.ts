import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { parseDocument } from 'yaml';
import { editYaml } from '../../config/edit.js';
import { applyImport } from '../../config/import/apply.js';
import { Imported } from '../../config/import/imported.js';
import { importFile } from '../../config/import/recognise.js';
import { loadSettings, resolveSettings } from '../../config/settings.js';
import { STARTER_SETTINGS, STARTER_URL, writeStarterFiles } from '../../config/starter.js';
import { addAllowRules } from '../../config/trust-files.js';
import { textOf } from '../../config/yaml-file.js';
import { describeError, HinadError } from '../../formats/errors.js';
import { hideCredentials } from '../../formats/location.js';
import { plural, shellWord } from '../../formats/text.js';
import { Fetcher } from '../../sources/fetch/fetcher.js';
import { inputArgument } from '../arguments.js';
import type { ConfigOption } from '../setup.js';
import { print, say } from '../terminal.js';

export async function importSettings(inputs: string[], { config }: ConfigOption): Promise<void> {
  const imported = new Imported();
  // Every file is read before anything is written, so that a fault in one leaves the settings as they were.
  for (const input of inputs) await read(input, imported);

  const { peers, pages, feeds, known } = config ? writeInto(config, imported) : printOut(imported);
  const counts = [plural(peers, 'peer'), plural(pages, 'page'), plural(feeds, 'feed')].join(', ');
  say(
    `Imported ${counts}${config ? ` into ${config}` : ''}${known > 0 ? `; skipped ${known} that the settings have already` : ''}.`,
  );
  if (imported.allow.length > 0) {
    say(config ? "\nEach peer's own checks are now trusted:" : "\nTo trust each peer's own checks, run:");
    for (const { url = '', via } of imported.allow) {
      say(config ? `  ${url} via ${via}` : `  hinad trust allow ${shellWord(url)} --via ${shellWord(String(via))}`);
    }
    say('After a first round, `hinad trust` lists the other origins that they relay.');
  }
  if (imported.losses.length > 0) say(`\nNot carried over:\n${imported.losses.map((loss) => `  ${loss}`).join('\n')}`);
  if (!config) say('\nNothing was written. To write the settings, trust rules and templates, add: --config hinad.yaml');
  else if (loadSettings(config).node.url === STARTER_URL)
    say(`\nSet node.url in ${config} to your antenna's public address.`);
}

async function read(input: string, imported: Imported): Promise<void> {
  const [label, access] = [hideCredentials(input), inputArgument(input)];
  try {
    const { body: bytes, url: location } = await new Fetcher().read(access);
    say(`${label}: ${importFile({ label, location, bytes, text: textOf(bytes) }, imported)}`);
  } catch (error) {
    if (!(error instanceof HinadError)) throw error;
    throw new HinadError(error.message.startsWith(`${label}:`) ? error.message : `${label}: ${error.message}`);
  }
}

function printOut(imported: Imported) {
  for (const name of imported.templates.keys()) imported.lose(name, 'a template is written only with --config');
  imported.templates.clear();
  const document = parseDocument(STARTER_SETTINGS);
  const counts = applyImport(document, imported);
  print(document.toString({ lineWidth: 0 }).trimEnd());
  return counts;
}

function writeInto(config: string, imported: Imported) {
  if (!existsSync(config)) writeStarterFiles(dirname(config), config);
  const counts = editYaml(
    config,
    (document) => applyImport(document, imported),
    (value) => resolveSettings(value, config),
  );
  const { trust, templates = '' } = loadSettings(config);
  addAllowRules(trust, imported.allow);
  for (const [name, content] of imported.templates) {
    const file = join(templates, name);
    try {
      mkdirSync(dirname(file), { recursive: true });
      if (existsSync(file)) imported.lose(file, 'it is there already, and stays as it is');
      else writeFileSync(file, content);
    } catch (error) {
      throw new HinadError(`${file}: ${describeError(error)}`);
    }
  }
  if (imported.templates.size > 0) say(`The templates are in ${templates}`);
  return counts;
}
