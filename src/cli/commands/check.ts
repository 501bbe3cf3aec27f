import { FormatError, HinadError, LimitError } from '../../formats/errors.js';
import { hideCredentials } from '../../formats/location.js';
import { sniff } from '../../formats/sniff.js';
import { plural } from '../../formats/text.js';
import { Fetcher } from '../../sources/fetch/fetcher.js';
import { inputArgument } from '../arguments.js';
import { examineFile, type Findings } from '../findings.js';
import { print, printJson } from '../terminal.js';

export async function check(input: string, { json, maxSize }: { json?: boolean; maxSize?: number }): Promise<void> {
  const label = hideCredentials(input);
  const access = inputArgument(input);
  let findings: Findings;
  let kind = 'unknown';
  try {
    const fetched = await new Fetcher(maxSize ? { maxSize } : {}).read(access);
    kind = sniff(fetched.body);
    findings = await examineFile(fetched);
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
