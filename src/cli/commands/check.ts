import { FormatError, HinadError, LimitError } from '../../base/errors.js';
import { hideCredentials, isLocal } from '../../base/url.js';
import { Fetcher } from '../../fetch/fetcher.js';
import { type ContentKind, sniff } from '../../formats/sniff.js';
import { inputArgument } from '../arguments.js';
import { type FileReport, printProblems, reportOnFile } from '../file-report.js';
import { printJson } from '../terminal.js';

export async function check(input: string, { json, maxSize }: { json?: boolean; maxSize?: number }): Promise<void> {
  const label = hideCredentials(input);
  const access = inputArgument(input);
  let fileReport: FileReport;
  let kind: ContentKind | 'unknown' = 'unknown';
  try {
    const fetched = await new Fetcher(maxSize ? { maxSize } : {}).read(access);
    kind = sniff(fetched.body);
    if (isLocal(access.location) && isYaml(input, kind, fetched.body))
      return (await import('../check-settings.js')).checkSettings(input, json);
    fileReport = await reportOnFile(fetched);
  } catch (error) {
    if (!(error instanceof HinadError)) throw error;
    const problems = [{ line: 1, severity: 'error', message: error.message }];
    if (json && (error instanceof FormatError || error instanceof LimitError))
      printJson({ format: kind, charset: null, problems });
    throw new HinadError(`${label}: ${error.message}`);
  }

  const problems = fileReport.problems.sort((a, b) => a.line - b.line);
  printProblems(label, fileReport.summary, problems, json ? fileReport.details() : undefined);
}

/** Whether a local file is meant as settings or a trust list. */
function isYaml(name: string, kind: ContentKind, bytes: Buffer): boolean {
  return (
    /\.ya?ml$/i.test(name) ||
    (['text', 'json'].includes(kind) && /(^|[{,]\s*")node"?:/m.test(bytes.toString('latin1', 0, 1 << 16)))
  );
}
