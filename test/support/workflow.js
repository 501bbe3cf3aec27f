// Just enough of GitHub Actions to run the shell steps of the shipped workflow.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, cpSync, readFileSync, rmSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { text } from 'node:stream/consumers';
import { parse } from 'yaml';
import { tempFolder } from './folder.js';
import { BIN } from './process.js';

export const WORKFLOW = 'config/github-pages.yml';

const { steps } = parse(readFileSync(WORKFLOW, 'utf8')).jobs.antenna;

/** The value of an `if`. It knows only the forms that the workflow uses, and throws at any other. */
function holds(condition, { hasFailed, outcomes }) {
  if (condition === undefined) return !hasFailed;
  const [, id, outcome] = /^always\(\) && steps\.(\w+)\.outcome == '(\w+)'$/.exec(condition);
  return outcomes[id] === outcome;
}

/** A repository with these files on its main branch. `site` is the folder that Pages serves. */
export function startRepository(files) {
  const home = tempFolder();
  const [remote, site] = [home.path('remote.git'), home.path('site')];
  const env = {
    HOME: home.root,
    PATH: [home.path('bin'), dirname(process.execPath), process.env.PATH].join(delimiter),
    GIT_CONFIG_NOSYSTEM: '1',
  };
  const gitIn = (cwd, ...args) => execFileSync('git', args, { cwd, env, stdio: 'pipe' });
  const install = (name, body) => chmodSync(home.write(name, `#!/bin/sh\n${body}\n`), 0o755);
  // This takes the place of the install step, which needs a registry.
  install('bin/hinad', `exec node '${BIN}' "$@"`);
  // The pauses between tries of a push would only slow the tests.
  install('bin/sleep', '');

  gitIn(home.root, 'init', '--bare', '--initial-branch=main', remote);
  function commit(all) {
    const { root } = tempFolder(all);
    gitIn(root, 'init');
    gitIn(root, 'add', '.');
    gitIn(root, '-c', 'user.name=Hoshi', '-c', 'user.email=hoshi@example.jp', 'commit', '--message=Settings');
    gitIn(root, 'push', '--force', remote, 'HEAD:refs/heads/main');
  }
  commit(files);

  let runs = 0;
  /** One run on a clean machine. `failed` names the steps that failed, and `log` is all that they printed. */
  async function run({ secrets = {}, inputs = {}, failsToDeploy = false }) {
    const machine = tempFolder();
    const cwd = machine.path('checkout');
    const contexts = { secrets, inputs, github: { run_attempt: 1 } };
    const filled = (values = {}) =>
      Object.fromEntries(
        Object.entries(values).map(([name, value]) => [
          name,
          String(value).replace(/\$\{\{ (\w+)\.(\w+) \}\}/g, (_, context, key) => contexts[context][key] ?? ''),
        ]),
      );
    const actions = {
      'actions/checkout': () => {
        gitIn(machine.root, 'init', cwd);
        gitIn(cwd, 'remote', 'add', 'origin', `file://${remote}`);
        gitIn(cwd, 'fetch', '--depth=1', 'origin', 'main');
        gitIn(cwd, 'checkout', 'main');
      },
      'actions/setup-node': () => {},
      'actions/upload-pages-artifact': ({ name, path }) =>
        cpSync(join(cwd, path), machine.path(name), { recursive: true, dereference: true }),
      'actions/deploy-pages': ({ artifact_name }) => {
        if (failsToDeploy) return false;
        rmSync(site, { recursive: true, force: true });
        cpSync(machine.path(artifact_name), site, { recursive: true });
      },
    };
    const result = { failed: [], log: '' };
    const runner = { ...env, HOME: machine.root, RUNNER_TEMP: machine.root, GITHUB_RUN_ID: String(++runs) };
    const succeeds = async (step) => {
      if (step.uses) return actions[step.uses.split('@')[0]](filled(step.with)) !== false;
      const file = machine.write('step.sh', `exec 2>&1\n${step.run}`);
      const options = { cwd, env: { ...runner, ...filled(step.env) }, stdio: ['ignore', 'pipe', 'inherit'] };
      const shell = spawn('bash', ['--noprofile', '--norc', '-eo', 'pipefail', file], options);
      const [printed, [status]] = await Promise.all([text(shell.stdout), once(shell, 'close')]);
      result.log += printed;
      return status === 0;
    };

    const outcomes = {};
    for (const step of steps) {
      if (step.id === 'install' || !holds(step.if, { hasFailed: result.failed.length > 0, outcomes })) continue;
      outcomes[step.id] = (await succeeds(step)) ? 'success' : 'failure';
      if (outcomes[step.id] === 'failure') result.failed.push(step.name ?? step.id);
    }
    return result;
  }

  return { site, commit, run, install, git: (...args) => gitIn(remote, ...args) };
}
