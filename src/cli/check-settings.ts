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
import { printProblems } from './file-report.js';
import { loadNodeSetup } from './setup.js';

/** Checks settings with their trust lists and templates, as a starting node would, or a single trust list. */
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
      const count = (noun: string) => plural(sources.filter(({ kind }) => kind === noun).length, noun);
      summary += ` with ${count('peer')}, ${count('page')}, ${count('feed')}`;
      problems.push(...(await runtimeProblems(settings)));
    }
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    const { file: place, line, reason } = error instanceof FileMistake ? error : { file, line: 1, reason: error.text };
    problems.push({ file: place, line, severity: 'error', message: word(reason) });
  }

  const details = { format: isTrustList ? 'trust' : 'settings', charset: null };
  printProblems(file, summary, problems, json ? details : undefined);
}

/** The mistakes that do not stop a node from starting, but make part of it fail later. */
async function runtimeProblems({ file, sources, listen, admin }: Settings): Promise<FileProblem[]> {
  const [yaml, problems] = [new YamlFile(file), [] as FileProblem[]];
  const report = (path: (string | number)[], severity: FileProblem['severity'], message: string) =>
    problems.push({ file, line: yaml.lineOf(path), severity, message });
  if (admin && sharePort(listen, admin))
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

function sharePort(one: Settings['listen'], other: Settings['listen']): boolean {
  const hosts = [one, other].map(({ host }) => (host === 'localhost' ? '127.0.0.1' : host));
  const isShared = hosts[0] === hosts[1] || hosts.some((host) => ['0.0.0.0', '::'].includes(host));
  return one.port !== 0 && one.port === other.port && isShared;
}
