import type { Command } from 'commander';
import { urlArgument } from '../arguments.js';
import { CONFIG, command, JSON_FLAG } from './common.js';

export function defineRunning(program: Command): void {
  program.commandsGroup('Running a node:');

  command(program, 'init [dir]', 'write settings and a trust list that run as they are', 'hinad init site').action(
    async (dir) => (await import('../commands/init.js')).init(dir),
  );

  command(
    program,
    'import <file...>',
    'take over the settings of WDB, TAMATEBAKO, samidare, Planet, Venus or Uranus, or a list of feeds',
    'hinad import sites.cfg remote.cfg --config hinad.yaml',
  )
    .option('-c, --config <file>', 'the settings to add to, or to make (default: print new settings)')
    .action(async (files, options) => (await import('../commands/import.js')).importSettings(files, options));

  command(
    program,
    'serve',
    'run the node: follow its sources and serve the antenna',
    'hinad serve --config site/hinad.yaml',
  )
    .option(...CONFIG)
    .action(async (options) => (await import('../commands/serve.js')).serve(options));

  command(program, 'admin', "print a link that logs a browser in to the running node's admin pages", 'hinad admin')
    .option(...CONFIG)
    .option('--base <url>', 'where the browser finds them, through a tunnel or a proxy', urlArgument)
    .action(async (options) => (await import('../commands/admin.js')).admin(options));

  command(program, 'sync', 'check every source once and write the output folder', 'hinad sync --config site/hinad.yaml')
    .option(...CONFIG)
    .option('--quiet', 'print only failures')
    .option('--allow-failures', 'end with status 0 although some sources failed')
    .action(async (options) => (await import('../commands/sync.js')).sync(options));

  command(program, 'status', "show each source's health", 'hinad status --json')
    .option(...CONFIG)
    .option(...JSON_FLAG)
    .action(async (options) => (await import('../commands/status.js')).status(options));

  command(program, 'notify', 'try out the webhooks and mail addresses under notify', 'hinad notify --test')
    .option(...CONFIG)
    .requiredOption('--test', 'send each of them a test notice now')
    .action(async (options) => (await import('../commands/notify.js')).notify(options));

  command(
    program,
    'backup <dir>',
    'copy the store and the key to a folder that can stand as data',
    'hinad backup /var/backups/antenna',
  )
    .option(...CONFIG)
    .action(async (dir, options) => (await import('../commands/backup.js')).backup(dir, options));
}
