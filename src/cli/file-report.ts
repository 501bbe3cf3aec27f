// What `hinad check` finds in each kind of file, and how it prints that.

import { quote } from '../base/text.js';
import type { Fetched } from '../fetch/types.js';
import { readAntenna } from '../formats/antenna/file.js';
import type { Block } from '../formats/antenna/hina-di/block.js';
import { captionOf } from '../formats/antenna/hina-di/display.js';
import { toRfc3339OrNull } from '../formats/date/format.js';
import { countSites } from '../formats/feed/list.js';
import { type Problem, report } from '../formats/problems.js';
import { sniff } from '../formats/sniff.js';
import { plural } from '../i18n/numbers.js';
import { folderOrigin } from '../model/access.js';
import { blockFault } from '../relay/judge.js';
import { print, printJson } from './terminal.js';

const FORMAT_NAMES: Record<string, string> = {
  'hina-di': 'Hina-Di',
  lirs: 'LIRS',
  'hina-txt': 'hina.txt',
  rss: 'RSS',
  rdf: 'RSS (RDF)',
  atom: 'Atom',
  'json-feed': 'JSON Feed',
  dinolog: 'Dinolog',
};

const FORM_PROBLEMS: Record<string, [Problem['severity'], string]> = {
  'no-url': ['error', 'the block has no URL'],
  'bad-url': ['error', 'the URL is not an http, https, ftp, gopher or gemini address'],
  // The specification allows such a block; it only forbids relaying it.
  'no-authorized': ['warning', 'the block lacks Authorized or Authorized-url, so no antenna may relay it'],
};

export interface FileReport {
  summary: string;
  problems: Problem[];
  details(): object;
}

/** Prints a summary and the problems, or JSON if `details` is given. An error among them sets the exit status. */
export function printProblems(
  label: string,
  summary: string,
  problems: (Problem & { file?: string })[],
  details?: object,
) {
  if (problems.some(({ severity }) => severity === 'error')) process.exitCode = 1;
  if (details) return printJson({ ...details, problems });
  print(`${label}: ${summary}, ${problems.length > 0 ? plural(problems.length, 'problem') : 'no problems'}`);
  for (const { file = label, line, severity, message } of problems) print(`${file}:${line}: ${severity}: ${message}`);
}

type File = Fetched & { body: Buffer };

export async function reportOnFile(file: File): Promise<FileReport> {
  const kind = sniff(file.body);
  if (kind === 'feed' || kind === 'dinolog') return reportOnFeed(file);
  return kind === 'opml' ? reportOnOpml(file) : reportOnAntenna(file);
}

async function reportOnFeed({ body, url, headers }: File): Promise<FileReport> {
  const { readFeed } = await import('../formats/feed/read.js');
  const { feed, charset, problems, follows, pages } = readFeed(body, { url, contentType: headers['content-type'] });
  const { format, title, link = null } = feed;
  const entries = feed.entries.map((entry) => ({
    id: entry.id ?? entry.url ?? null,
    url: entry.url ?? null,
    title: entry.title,
    author: entry.author ?? null,
    date: toRfc3339OrNull(entry.published ?? entry.updated),
  }));
  return {
    summary: `${FORMAT_NAMES[format]} in ${charset}, ${quote(title)}, ${plural(entries.length, 'entry', 'entries')}`,
    problems,
    details: () => ({ format, charset, title, link, entries, follows, pages }),
  };
}

async function reportOnOpml({ body, headers }: File): Promise<FileReport> {
  const { readOpml } = await import('../formats/feed/opml.js');
  const { problems, doubts: _, subscriptions: all, ...list } = readOpml(body, headers['content-type']);
  const [subscriptions, pages] = [all.filter(({ isPage }) => !isPage), all.filter(({ isPage }) => isPage)];
  return {
    summary: `OPML in ${list.charset}, ${countSites(all)}`,
    problems,
    details: () => ({ format: 'opml', ...list, subscriptions, pages: pages.map(({ isPage: _, ...page }) => page) }),
  };
}

function reportOnAntenna({ body, url }: File): FileReport {
  const { format, charset, problems, pointers, ...file } = readAntenna(body, { origin: folderOrigin(url) });
  const blocks = [...file.blocks];
  for (const block of blocks) {
    const problem = FORM_PROBLEMS[blockFault(block) ?? ''];
    if (problem) report(problems, block.line, ...problem);
  }
  const counts = [plural(blocks.length, 'block'), ...(pointers.length > 0 ? [plural(pointers.length, 'pointer')] : [])];
  return {
    summary: `${FORMAT_NAMES[format]} in ${charset}, ${counts.join(', ')}`,
    problems,
    details: () => ({ format, charset, blocks: blocks.map(describeBlock), pointers }),
  };
}

function describeBlock(block: Block): object {
  const { title = null, author = null } = captionOf(block);
  const { line, url = null, modified, origin } = block;
  return {
    line,
    url,
    title,
    author,
    modified: toRfc3339OrNull(modified),
    origin: origin?.url ?? null,
    fields: Object.fromEntries(block.fields()),
  };
}
