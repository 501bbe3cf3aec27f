import { type Command, Option } from 'commander';
import { countArgument, repeatable } from '../arguments.js';
import { defineAdd } from './add.js';
import { CONFIG, command } from './common.js';

export function defineSources(program: Command): void {
  program.commandsGroup('Sources:');

  defineAdd(program);

  command(
    program,
    'move <old> <new>',
    "change a source's address, and keep its history and settings",
    'hinad move http://blog.example.org/rss https://blog.example.org/feed.xml',
  )
    .option(...CONFIG)
    .addOption(new Option('--keep-credentials', 'send its credentials to the new origin').conflicts('dropCredentials'))
    .option('--drop-credentials', 'remove its credentials')
    .action(async (from, to, options) => (await import('../commands/move.js')).move(from, to, options));

  command(
    program,
    'set <url> <key=value...>',
    "change a source's settings; KEY= removes one",
    "hinad set https://diary.example.org/ 'select=#diary' schedule=auto",
  )
    .option(...CONFIG)
    .action(async (url, words, options) => (await import('../commands/set.js')).set(url, words, options));

  command(program, 'remove <url>', 'stop following a source', 'hinad remove https://blog.example.org/feed.xml')
    .option(...CONFIG)
    .action(async (url, options) => (await import('../commands/remove.js')).remove(url, options));

  command(
    program,
    'refresh [url]',
    'have the running node check a source now, or all',
    'hinad refresh https://diary.example.org/',
  )
    .option(...CONFIG)
    .action(async (url, options) => (await import('../commands/refresh.js')).refresh(url, options));

  command(
    program,
    'forget <url>',
    'delete all that is stored of a source',
    'hinad forget https://blog.example.org/feed.xml',
  )
    .option(...CONFIG)
    .action(async (url, options) => (await import('../commands/forget.js')).forget(url, options));

  command(program, 'diff <url>', 'show what last changed in a page', 'hinad diff https://diary.example.org/')
    .option(...CONFIG)
    .option('--list', 'list the stored changes')
    .option('--change <n>', 'show an older change, by its number in the list', countArgument)
    .action(async (url, options) => (await import('../commands/diff.js')).diff(url, options));

  command(
    program,
    'preview <url>',
    'show the text of a page that counts, and what is left out and why',
    'hinad preview https://diary.example.org/ --select main',
  )
    .option(...CONFIG)
    .option('--select <selector>', 'try this part of the page')
    .option('--ignore <selector>', 'try without these parts (repeatable)', repeatable)
    .option('--ignore-text <pattern>', 'try without these lines (repeatable)', repeatable)
    .action(async (url, options) => (await import('../commands/preview.js')).preview(url, options));
}
