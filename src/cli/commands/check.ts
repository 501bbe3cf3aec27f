import { readAntenna } from '../../formats/antenna.js';
import { toRfc3339OrNull } from '../../formats/date/format.js';
import { FormatError, HinadError, LimitError } from '../../formats/errors.js';
import type { Block } from '../../formats/hina-di/block.js';
import { captionOf } from '../../formats/hina-di/display.js';
import { folderOrigin, hideCredentials } from '../../formats/location.js';
import { type Problem, report } from '../../formats/problems.js';
import { sniff } from '../../formats/sniff.js';
import { plural } from '../../formats/text.js';
import { formFault } from '../../relay/judge.js';
import { Fetcher } from '../../sources/fetch/fetcher.js';
import type { Fetched } from '../../sources/fetch/types.js';
import { inputArgument } from '../arguments.js';
import { print, printJson } from '../terminal.js';

const FORMAT_NAMES: Record<string, string> = { 'hina-di': 'Hina-Di', lirs: 'LIRS', 'hina-txt': 'hina.txt' };

const FORM_PROBLEMS: Record<string, [Problem['severity'], string]> = {
  'no-url': ['error', 'the block has no URL'],
  'bad-url': ['error', 'the URL is not an http, https, ftp, gopher or gemini address'],
  // The specification allows such a block; it only forbids relaying it.
  'no-authorized': ['warning', 'the block lacks Authorized or Authorized-url, so no antenna may relay it'],
};

interface Findings {
  summary: string;
  problems: Problem[];
  details(): object;
}

export async function check(input: string, { json, maxSize }: { json?: boolean; maxSize?: number }): Promise<void> {
  const label = hideCredentials(input);
  const access = inputArgument(input);
  let findings: Findings;
  let kind = 'unknown';
  try {
    const fetched = await new Fetcher(maxSize ? { maxSize } : {}).read(access);
    kind = sniff(fetched.body);
    findings = examineAntenna(fetched);
  } catch (error) {
    if (!(error instanceof HinadError)) throw error;
    const problems = [{ line: 1, severity: 'error', message: error.message }];
    if (json && (error instanceof FormatError || error instanceof LimitError))
      printJson({ format: kind, charset: null, problems });
    throw new HinadError(`${label}: ${error.message}`);
  }

  const problems = findings.problems.sort((a, b) => a.line - b.line);
  if (problems.some(({ severity }) => severity === 'error')) process.exitCode = 1;
  if (json) return printJson({ ...findings.details(), problems });
  print(`${label}: ${findings.summary}, ${problems.length > 0 ? plural(problems.length, 'problem') : 'no problems'}`);
  for (const { line, severity, message } of problems) print(`${label}:${line}: ${severity}: ${message}`);
}

function examineAntenna({ body, url }: Fetched & { body: Buffer }): Findings {
  const { format, charset, problems, pointers, ...file } = readAntenna(body, { origin: folderOrigin(url) });
  const blocks = [...file.blocks];
  for (const block of blocks) {
    const problem = FORM_PROBLEMS[formFault(block) ?? ''];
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
