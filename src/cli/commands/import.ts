import { existsSync } from 'node:fs';
import { parseDocument } from 'yaml';
import { HinadError } from '../../base/errors.js';
import { shellWord } from '../../base/text.js';
import { hideCredentials } from '../../base/url.js';
import { loadSettings } from '../../config/settings.js';
import { STARTER_SETTINGS, STARTER_URL } from '../../config/starter.js';
import { decodeFile, FileMistake } from '../../config/yaml/file.js';
import { Fetcher } from '../../fetch/fetcher.js';
import { word } from '../../i18n/message.js';
import { plural, withCommas } from '../../i18n/numbers.js';
import { applyImport } from '../../import/apply.js';
import { Imported } from '../../import/imported.js';
import { FEED_LIST, importFile } from '../../import/recognise.js';
import type { OnProgress } from '../../import/sources.js';
import { writeImport } from '../../manage/import.js';
import { inputArgument } from '../arguments.js';
import type { ConfigOption } from '../setup.js';
import { longProgress, print, say, showProgress } from '../terminal.js';

export async function importSettings(
  inputs: string[],
  { config, folder }: ConfigOption & { folder?: string },
): Promise<void> {
  const imported = new Imported();
  imported.folder = folder;
  // Every file is read before anything is written, so that a fault in one leaves the settings as they were.
  for (const input of inputs) await readInput(input, imported);

  const isNew = !config || !existsSync(config);
  const { peers, pages, feeds, known } = config ? await writeSettings(config, imported) : printSettings(imported);
  const counts = [plural(peers, 'peer'), plural(pages, 'page'), plural(feeds, 'feed')].join(', ');
  say(
    `Imported ${counts}${config ? ` into ${config}` : ''}${known > 0 ? `; skipped ${withCommas(known)} that the settings have already` : ''}.`,
  );
  if (isNew)
    say(
      'The new settings publish the first words of each change (antenna.excerpts), and turn on the admin pages for this machine (admin).',
    );
  if (imported.allow.length > 0) {
    say(config ? "\nEach peer's own checks are now trusted:" : "\nTo trust each peer's own checks, run:");
    for (const { url = '', via } of imported.allow) {
      say(config ? `  ${url} via ${via}` : `  hinad trust allow ${shellWord(url)} --via ${shellWord(String(via))}`);
    }
    say('After a first round, `hinad trust` lists the other origins that they relay.');
  }
  if (imported.losses.length > 0)
    say(`\nNot carried over:\n${imported.losses.map((loss) => `  ${word(loss)}`).join('\n')}`);
  if (imported.blocked.size > 0) {
    say('\nhinad serve will block these in the templates. They work when a web server serves the output folder:');
    for (const line of imported.blocked) say(`  ${line}`);
  }
  if (!config) say('\nNothing was written. To write the settings, trust rules and templates, add: --config hinad.yaml');
  else if (loadSettings(config).node.url === STARTER_URL)
    say(`\nSet node.url in ${config} to your antenna's public address.`);
}

function progressOfSources(): OnProgress {
  const show = longProgress();
  return (done, total) => show(done < total ? `Adding source ${done + 1} of ${total}…` : 'Saving the settings…');
}

async function readInput(input: string, imported: Imported): Promise<void> {
  const [label, access] = [hideCredentials(input), inputArgument(input)];
  try {
    showProgress(`Reading ${label}…`);
    const { body: bytes, url: location } = await new Fetcher().read(access);
    const what = importFile({ label, location, bytes, text: decodeFile(bytes) }, imported);
    say(`${label}: ${what}`);
    if (what === FEED_LIST) say('Each address is taken for a feed. If some have none, give the list to: hinad add -');
  } catch (error) {
    if (!(error instanceof HinadError)) throw error;
    throw new HinadError(error instanceof FileMistake ? error.text : `${label}: ${error.message}`);
  }
}

function printSettings(imported: Imported) {
  for (const name of imported.templates.keys()) imported.lose(name, 'a template is written only with --config');
  imported.templates.clear();
  const document = parseDocument(STARTER_SETTINGS);
  const counts = applyImport(document, imported, progressOfSources());
  print(document.toString({ lineWidth: 0 }).trimEnd());
  return counts;
}

async function writeSettings(config: string, imported: Imported) {
  const { counts, replaced, settings } = await writeImport(config, imported, progressOfSources());
  if (imported.templates.size > 0) say(`The templates are in ${settings.templates}`);
  if (replaced?.names.length) {
    const { output, folder, names } = replaced;
    say(`\nhinad will replace these files of ${output}, so they are copied to ${folder}:\n  ${names.join('\n  ')}`);
    say('If the template folder lacks one that you want in place of ours, put it there.\n');
  }
  return counts;
}
