import { type Command, Option } from 'commander';
import { CONFIG, command } from './common.js';

export function defineAdd(program: Command): void {
  command(
    program,
    'add <url>',
    'find out whether an address is a peer, a feed or a page, and follow it',
    'hinad add https://blog.example.org/',
  )
    .option(...CONFIG)
    .addOption(new Option('--as <kind>', 'what it is, so that nothing is fetched').choices(['peer', 'page', 'feed']))
    .option('--title <text>', "the title to show, or a peer's name")
    .option('--select <selector>', 'follow it as a page, and count only this part')
    .option('--ca <file>', 'certificates to trust for it, such as its self-signed one')
    .action(async (url, options) => (await import('../commands/add.js')).add(url, options));
}
