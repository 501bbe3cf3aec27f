import { existsSync } from 'node:fs';
import { describeError, UsageError } from '../base/errors.js';
import { leadingHost } from '../base/schemeless.js';
import { isLocal } from '../base/url.js';
import { charsetDoubts, type FileProblem, filesOf } from '../config/charset-doubts.js';
import { loadTrust } from '../config/trust-files.js';
import { FileMistake, readTextFile, YamlFile } from '../config/yaml/file.js';
import { readCertificates } from '../fetch/certificates.js';
import { word } from '../i18n/message.js';
import { plural } from '../i18n/numbers.js';
import type { Settings } from '../model/settings.js';
import { addressInId } from '../model/source-id.js';
import { loadNodeSetup } from './setup.js';
import { print, printJson } from './terminal.js';

/** Reads settings with their trust lists and templates, as a start would, or a trust list alone. */
export async function checkSettings(file: string, json = false): Promise<void> {
  const text = readTextFile(file);
  const isTrustList = /(^|[{,]\s*)"?(allow|deny)"?:/m.test(text) && !/(^|[{,]\s*)"?node"?:/m.test(text);
  const problems: FileProblem[] = [];
  let summary = isTrustList ? 'a trust list' : 'settings';
  try {
    if (isTrustList) {
      loadTrust([file]);
      problems.push(...charsetDoubts([file]));
    } else {
      const { settings } = loadNodeSetup({ config: file });
      const { sources } = settings;
      problems.push(...charsetDoubts(filesOf(settings)));
      summary += ` with ${['peer', 'page', 'feed'].map((noun) => plural(sources.filter(({ kind }) => kind === noun).length, noun)).join(', ')}`;
      problems.push(...(await laterFaults(settings)));
    }
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    const { file: place, line, reason } = error instanceof FileMistake ? error : { file, line: 1, reason: error.text };
    problems.push({ file: place, line, severity: 'error', message: word(reason) });
  }

  if (problems.some(({ severity }) => severity === 'error')) process.exitCode = 1;
  if (json) return void printJson({ format: isTrustList ? 'trust' : 'settings', charset: null, problems });
  print(`${file}: ${summary}, ${problems.length > 0 ? plural(problems.length, 'problem') : 'no problems'}`);
  for (const problem of problems) print(`${problem.file}:${problem.line}: ${problem.severity}: ${problem.message}`);
}

/** What lets a node start, and fails afterwards. */
async function laterFaults({ file, sources, listen, admin }: Settings): Promise<FileProblem[]> {
  const [yaml, problems] = [new YamlFile(file), [] as FileProblem[]];
  const report = (path: (string | number)[], severity: FileProblem['severity'], message: string) =>
    problems.push({ file, line: yaml.lineOf(path), severity, message });
  if (admin && overlap(listen, admin))
    report(['admin'], 'warning', 'admin has the same port as listen, so the admin pages stay off; give it another');

  const counts = { peer: 0, page: 0, feed: 0 };
  for (const source of sources) {
    const { kind, id, label, location, ca } = source;
    const [item, written] = [[`${kind}s`, counts[kind]++], addressInId(id)];
    if (kind === 'page' && source.select === '')
      report([...item, 'select'], 'error', `select of ${label} is empty; put a selector that starts with # in quotes`);
    const lacksScheme = isLocal(location) && leadingHost(written) && !existsSync(new URL(location));
    const advice = `there is no file ${written}; a web address needs http:// or https:// before it`;
    if (lacksScheme) report([...item, 'url'], 'warning', advice);
    if (ca !== undefined)
      await readCertificates(ca).catch((error) =>
        report([...item, 'ca'], 'error', `${label}: ${describeError(error)} (${ca})`),
      );
  }
  return problems;
}

function overlap(one: Settings['listen'], other: Settings['listen']): boolean {
  const hosts = [one, other].map(({ host }) => (host === 'localhost' ? '127.0.0.1' : host));
  const isShared = hosts[0] === hosts[1] || hosts.some((host) => ['0.0.0.0', '::'].includes(host));
  return one.port !== 0 && one.port === other.port && isShared;
}
