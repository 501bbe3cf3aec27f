import { writeFile } from 'node:fs/promises';
import { failAt, HinadError } from '../../base/errors.js';
import { forEachPaced } from '../../base/pace.js';
import { hideCredentials, isLocal, stemOf } from '../../base/url.js';
import { loadTrust } from '../../config/trust-files.js';
import { Fetcher } from '../../fetch/fetcher.js';
import { readAntenna, writeAntennaHeader, writeAntennaRecords } from '../../formats/antenna/file.js';
import type { AntennaFormat } from '../../formats/antenna/types.js';
import type { Charset } from '../../formats/charset/sink.js';
import { word } from '../../i18n/message.js';
import { plural } from '../../i18n/numbers.js';
import { type Access, folderOrigin } from '../../model/access.js';
import { failsPinnedKey } from '../../model/origin.js';
import { adviseOnTrust, notesOnOrigins } from '../../relay/advice.js';
import { DropCounts } from '../../relay/drop-counts.js';
import type { DropReason } from '../../relay/judge.js';
import { Merger } from '../../relay/merger.js';
import { OriginCounts } from '../../relay/origin-counts.js';
import { urlKey } from '../../relay/page-key.js';
import { followPointers } from '../../sources/peer/pointers.js';
import { inputArgument } from '../arguments.js';
import { fail, listCounts, printBytes, say, showProgress } from '../terminal.js';
import { keepYoungGenerationSmall } from '../v8-flags.js';

const MAX_WARNINGS = 5;

interface MergeOptions {
  trust?: string[];
  now?: number;
  self?: string;
  origin?: string;
  keepExpired?: boolean;
  maxSize?: number;
  format: AntennaFormat;
  charset: Charset;
  report?: string;
}

interface Input {
  /** Its name under `via` in trust rules. */
  name: string;
  /** Its name in messages. */
  label: string;
  access: Access;
}

export async function merge(words: string[], options: MergeOptions): Promise<void> {
  const { now = Date.now(), format, charset, report } = options;
  const trust = loadTrust(options.trust ?? []);
  const inputs = words.map((word) => {
    const access = inputArgument(word);
    return { name: stemOf(access.location), label: hideCredentials(word), access };
  });

  keepYoungGenerationSmall();
  const [dropCounts, refused] = [new DropCounts(), new OriginCounts(trust)];
  const dropped: { source: string; line: number; url: string | null; reason: DropReason }[] = [];
  const merger = new Merger<Input>({ ...options, trust, now }, (block, input, reason) => {
    dropCounts.count(block, input, reason);
    if (reason === 'untrusted') refused.count(block, input, reason);
    if (report) dropped.push({ source: input.label, line: block.line, url: block.url ?? null, reason });
  });
  await Promise.all(inputs.map((input) => readInput(input, merger, options)));

  const winners = merger.winners();
  await printBytes([writeAntennaHeader(format, charset, now)]);
  await printBytes(writeAntennaRecords(format, charset, winners));
  if (report) {
    dropped.sort((a, b) => (a.source === b.source ? a.line - b.line : a.source < b.source ? -1 : 1));
    await writeFile(report, `${JSON.stringify({ published: winners.length, dropped })}\n`).catch(failAt(report));
  }

  const drops = listCounts(dropCounts.drops());
  say(`Published ${plural(winners.length, 'page')}${drops && ` (dropped: ${drops})`}.`);
  for (const input of inputs)
    for (const note of notesOnOrigins(refused.broughtBy(input))) say(`${input.label}: ${word(note)}`);
  // No rule is suggested for an origin whose blocks fail its key, since a rule without the key would admit them.
  const pinned = new Set(refused.list().flatMap((origin) => (failsPinnedKey(origin) ? urlKey(origin.url) : [])));
  const untrusted = dropCounts.untrusted().filter(({ url }) => !pinned.has(urlKey(url)));
  if (winners.length > 0 || untrusted.length === 0) return;
  say(adviseOnTrust(untrusted, ['--trust', options.trust?.[0] ?? 'trust.yaml']));
  if (!options.trust) say('Then merge again with --trust trust.yaml');
}

/** Reads one input into the merger. If it fails, the other inputs are still merged. */
async function readInput(input: Input, merger: Merger<Input>, { maxSize, self, origin }: MergeOptions): Promise<void> {
  const { access, label } = input;
  const fetcher = new Fetcher(maxSize ? { maxSize } : {}, self);
  const take = merger.intake(input);
  const read = async (location: string) => {
    const { body, url } = await fetcher.read(access, { url: location });
    showProgress(`Reading ${label}…`);
    const file = readAntenna(body, { origin: (location === access.location && origin) || folderOrigin(location) });
    // The files are read in alternating slices. Antennas list pages in much the same order, so competing blocks are
    // then compared while they are still in the CPU cache.
    await forEachPaced(file.blocks, take);
    for (const { line, message } of file.problems.slice(0, MAX_WARNINGS)) say(`${label}:${line}: ${message}`);
    if (file.problems.length > MAX_WARNINGS) say(`${label}: there are more problems; hinad check lists them`);
    return { url, pointers: file.pointers };
  };

  try {
    const file = await read(access.location);
    // A local file's pointers are not followed, so that merging local files never uses the network.
    const notes = isLocal(access.location)
      ? file.pointers
          .slice(0, MAX_WARNINGS)
          .map(({ line }) => `the pointer on line ${line} is not followed from a local file`)
      : await followPointers(file, [access.location], read);
    for (const note of notes) say(`${label}: ${word(note)}`);
  } catch (error) {
    if (!(error instanceof HinadError)) throw error;
    fail(`${label}: ${error.message}`);
  }
}
