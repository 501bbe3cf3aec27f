import type { Command } from 'commander';
import { urlArgument } from '../arguments.js';
import { command, JSON_FLAG, nodeCommand } from './common.js';

export function defineRunning(program: Command): void {
  program.commandsGroup('Running a node:');

  command(program, 'init [dir]', 'hinad init site')
    .description('write settings and a trust list that run as they are')
    .action(async (dir) => (await import('../commands/init.js')).init(dir));

  command(program, 'import <file...>', 'hinad import sites.cfg remote.cfg --config hinad.yaml')
    .description(
      'take over the sites of OPML, Hina-Di, LIRS or hina.txt files, or the settings of an antenna or planet',
    )
    .option('--folder <name>', 'put the sources into this folder')
    .option('-c, --config <file>', 'the settings to add to, or to make (default: print new settings)')
    .action(async (files, options) => (await import('../commands/import.js')).importSettings(files, options));

  nodeCommand(program, 'serve', 'hinad serve --config site/hinad.yaml')
    .description('run the node: follow its sources and serve the antenna')
    .action(async (options) => (await import('../commands/serve.js')).serve(options));

  nodeCommand(program, 'admin', 'hinad admin')
    .description("print a link that logs a browser in to the running node's admin pages")
    .option('--base <url>', 'where the browser finds them, through a tunnel or a proxy', urlArgument)
    .action(async (options) => (await import('../commands/admin.js')).admin(options));

  nodeCommand(program, 'token', 'hinad token')
    .description("print a new token for the admin listener's API")
    .option('--revoke', 'revoke every token')
    .action(async (options) => (await import('../commands/token.js')).token(options));

  nodeCommand(program, 'sync', 'hinad sync --config site/hinad.yaml')
    .description('check every source once and write the output folder')
    .option('--due', 'check only the sources that their schedule makes due')
    .option('--quiet', 'print only failures')
    .option('--allow-failures', 'end with status 0 although some sources failed')
    .action(async (options) => (await import('../commands/sync.js')).sync(options));

  nodeCommand(program, 'status', 'hinad status --json')
    .description("show each source's health")
    .option(...JSON_FLAG)
    .action(async (options) => (await import('../commands/status.js')).status(options));

  nodeCommand(program, 'notify', 'hinad notify --test')
    .description('try out the webhooks and mail addresses under notify')
    .requiredOption('--test', 'send each of them a test notice now')
    .action(async (options) => (await import('../commands/notify.js')).notify(options));

  nodeCommand(program, 'backup <dir>', 'hinad backup /var/backups/antenna')
    .description('copy the store and the key to a folder that can replace the data folder')
    .action(async (dir, options) => (await import('../commands/backup.js')).backup(dir, options));
}
