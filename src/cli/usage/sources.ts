import { type Command, Option } from 'commander';
import { countArgument, repeatable } from '../arguments.js';
import { JSON_FLAG, nodeCommand } from './common.js';

export function defineSources(program: Command): void {
  program.commandsGroup('Sources:');

  nodeCommand(program, 'add <url...>', 'hinad add https://blog.example.org/')
    .description('find out whether an address is a peer, a feed or a page, and follow it; - reads a list')
    .addOption(new Option('--as <kind>', 'what it is, so that nothing is fetched').choices(['peer', 'page', 'feed']))
    .option('--title <text>', "the title to show, or a peer's name")
    .option('--folder <name>', 'the folder to put it into')
    .option('--select <selector>', 'follow it as a page, and count only this part')
    .option('--private', 'keep it out of everything that the node publishes')
    .option('--ca <file>', 'certificates to trust for it, such as its self-signed one')
    .action(async (urls, options) => (await import('../commands/add.js')).add(urls, options));

  nodeCommand(program, 'list', 'hinad list --json')
    .description('show the sources, with the ids that other commands take')
    .option(...JSON_FLAG)
    .action(async (options) => (await import('../commands/list.js')).list(options));

  nodeCommand(program, 'move <old> <new>', 'hinad move http://blog.example.org/rss https://blog.example.org/feed.xml')
    .description("change a source's address, and keep its history and settings")
    .addOption(new Option('--keep-credentials', 'send its credentials to the new origin').conflicts('dropCredentials'))
    .option('--drop-credentials', 'remove its credentials')
    .action(async (from, to, options) => (await import('../commands/edit.js')).move(from, to, options));

  nodeCommand(program, 'set <url> <key=value...>', "hinad set https://diary.example.org/ 'select=#diary' schedule=auto")
    .description("change a source's settings; KEY= removes one")
    .action(async (url, words, options) => (await import('../commands/edit.js')).set(url, words, options));

  nodeCommand(program, 'remove <url>', 'hinad remove https://blog.example.org/feed.xml')
    .description('stop following a source')
    .action(async (url, options) => (await import('../commands/edit.js')).remove(url, options));

  nodeCommand(program, 'refresh [url]', 'hinad refresh https://diary.example.org/')
    .description('have the running node check a source now, or all')
    .option('--accept', 'accept new content that looked like a bot check or an error page')
    .option(...JSON_FLAG)
    .action(async (url, options) => (await import('../commands/refresh.js')).refresh(url, options));

  nodeCommand(program, 'forget <url>', 'hinad forget https://blog.example.org/feed.xml')
    .description("delete all that is stored of a source, given its address or a peer's name")
    .action(async (url, options) => (await import('../commands/forget.js')).forget(url, options));

  nodeCommand(program, 'diff <url>', 'hinad diff https://diary.example.org/')
    .description('show what last changed in a page')
    .option(...JSON_FLAG)
    .option('--list', 'list the stored changes')
    .option('--change <n>', 'show an older change, by its number in the list', countArgument)
    .action(async (url, options) => (await import('../commands/diff.js')).diff(url, options));

  nodeCommand(program, 'preview <url>', 'hinad preview https://diary.example.org/ --select main')
    .description('show the text of a page that counts, and what is left out and why')
    .option('--select <selector>', 'try this part of the page')
    .option('--ignore <selector>', 'try without these parts (repeatable)', repeatable)
    .option('--ignore-text <pattern>', 'try without these lines (repeatable)', repeatable)
    .action(async (url, options) => (await import('../commands/preview.js')).preview(url, options));
}
