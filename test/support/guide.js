// Follows a page of the manual as its reader would, in a shell of its own. In the page:
//
//   ```console               Each `$ ` line is run, and must print the lines below it. `…` stands for any text.
//   ```yaml add-to=FILE      The keys are added to that file.
//   ```LANGUAGE file=FILE    The file is written.
//   <!-- Meanwhile: WHAT --> The made-up web changes, by the function of that name in its `events`.
import { spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { chmodSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, onTestFinished } from 'vitest';
import { parse, stringify } from 'yaml';
import { clientOf } from './client.js';
import { tempFolder } from './folder.js';
import { freePorts } from './mock.js';
import { BIN } from './process.js';

const EXAMPLE_HOSTS = fileURLToPath(new URL('example-hosts.cjs', import.meta.url));
const STEP =
  /^<!-- Meanwhile: (?<event>.*?) -->$|^```(?<language>\w+)(?: (?<action>add-to|file)=(?<file>\S+))?\n(?<text>.*?)^```$/gms;
const COMMAND = /^\$ (.*)\n((?:(?!\$ ).*\n)*)/gm;
/** A slow command prints such lines. On a terminal, they are erased again. */
const PROGRESS = /^.*…\n/gm;

/** Text that differs from run to run. The manual shows a sample, and any value of that form matches it. */
const VARYING = [/ed25519:[\w-]{43}/g, /(?<=token=)[\w-]+/g, /\d{4}-\d\d-\d\d[T ]\d\d:\d\d(:\d\d(\.\d+)?)?Z?/g];
const blur = (text) => VARYING.reduce((blurred, pattern) => blurred.replace(pattern, '\0'), text.trimEnd());

function isShownAs(shown, printed) {
  const parts = blur(shown)
    .split('…')
    .map((part) => part.replace(/[.*+?^${}()|[\]\\]/g, '\\$&'));
  return new RegExp(`^${parts.join('.*')}$`, 's').test(blur(printed));
}

/** A home folder in which `hinad`, `curl` and `chromium` work, and reach nothing but the made-up web. */
function makeHome({ files, ca, chromium }, ports) {
  const home = tempFolder(files);
  const script = (name, line) => chmodSync(home.write(`.bin/${name}`, `#!/bin/sh\nexec ${line} "$@"\n`), 0o755);
  script('node', `'${process.execPath}' --require '${EXAMPLE_HOSTS}'`);
  script('hinad', `node '${BIN}'`);
  script(
    'chromium',
    `'${chromium}' --host-resolver-rules='MAP *.example.org 127.0.0.1:${ports[443]}, MAP * ~NOTFOUND' ` +
      `--ignore-certificate-errors --disable-background-networking ${process.getuid?.() === 0 ? '--no-sandbox' : ''}`,
  );
  const routes = Object.entries(ports).map(([from, to]) => `connect-to = ":${from}:127.0.0.1:${to}"\n`);
  home.write('.curlrc', `noproxy = "*"\ncacert = "${ca}"\n${routes.join('')}`);
  mkdirSync(home.path('node_modules'));
  symlinkSync(resolve('.'), home.path('node_modules/hinad'));
  return home;
}

/** One shell for a whole guide, so that `cd` and variables last. The function runs a command, and gives its output. */
function startShell(cwd, env) {
  const shell = spawn('bash', { cwd, env, detached: true, stdio: ['pipe', 'pipe', 'ignore'] });
  const closed = once(shell, 'close');
  onTestFinished(async () => {
    process.kill(-shell.pid, 'SIGKILL');
    await closed;
  });
  let output = '';
  shell.stdout.setEncoding('utf8').on('data', (chunk) => {
    output += chunk;
  });
  return async (command) => {
    const mark = randomUUID();
    output = '';
    shell.stdin.write(`{ ${command}\n} </dev/null 2>&1; echo "${mark} $?"\n`);
    while (!new RegExp(`${mark} \\d+\n`).test(output)) await once(shell.stdout, 'data');
    const [printed, status] = output.split(mark);
    return { printed, status: Number(status) };
  };
}

function addKeys(old, added) {
  if (Array.isArray(old)) return [...old, ...added];
  if (typeof old !== 'object') return added;
  return {
    ...old,
    ...Object.fromEntries(Object.entries(added).map(([key, value]) => [key, addKeys(old[key], value)])),
  };
}

/** Gives a client of the node that the guide has made. */
export async function followGuide(page, web) {
  const [listen, admin] = await freePorts(2);
  const ports = { ...web.ports, 8640: listen, 8641: admin };
  const home = makeHome(web, ports);
  const run = startShell(home.root, {
    ...process.env,
    HOME: home.root,
    PATH: [home.path('.bin'), process.env.PATH].join(delimiter),
    HINAD_TEST_PORTS: JSON.stringify(ports),
    NODE_EXTRA_CA_CERTS: web.ca,
  });
  const node = clientOf(`http://127.0.0.1:${ports[8640]}/`);
  const asTheReaderSees = (text) =>
    text
      .replaceAll('\r\n', '\n')
      .replace(PROGRESS, '')
      .replaceAll(home.root, '/home/you')
      .replaceAll(`:${ports[8640]}`, ':8640')
      .replaceAll(`:${ports[8641]}`, ':8641');

  async function writeFile(action, file, text) {
    const path = join((await run('pwd')).printed.trim(), file);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, action === 'file' ? text : stringify(addKeys(parse(readFileSync(path, 'utf8')), parse(text))));
  }

  // The reader leaves it running in a terminal of its own, and goes on once the first round is over.
  async function serve() {
    // A scheduled check must not find a change before the command that is shown finding it.
    await writeFile('add-to', 'hinad.yaml', 'schedule: 1y');
    await run('hinad serve >~/serve.log 2>&1 &');
    const isUnchecked = ({ state }) => state === 'waiting';
    await expect.poll(async () => (await node.status()).sources.filter(isUnchecked)).toEqual([]);
  }

  async function runAndCompare(command, shown) {
    const result = await run(command);
    const printed = asTheReaderSees(result.printed);
    expect(result.status, `${command}\n${printed}`).toBe(0);
    if (!isShownAs(shown, printed)) expect.soft(printed, command).toBe(shown);
  }

  for (const { groups } of readFileSync(page, 'utf8').matchAll(STEP)) {
    const { event, language, action, file, text } = groups;
    if (event) web.events[event]();
    else if (action) await writeFile(action, file, text);
    else if (language === 'console')
      for (const [, command, shown] of text.matchAll(COMMAND))
        await (command === 'hinad serve' ? serve() : runAndCompare(command, shown));
  }
  return node;
}
