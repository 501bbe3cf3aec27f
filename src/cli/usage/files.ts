import type { Command } from 'commander';
import { ANTENNA_FORMATS } from '../../formats/antenna/types.js';
import { choiceOption, countArgument, dateArgument, keyValueArgument, repeatable, urlArgument } from '../arguments.js';
import { CONFIG, command, JSON_FLAG, MAX_SIZE } from './common.js';

export function defineFiles(program: Command): void {
  program.commandsGroup('Files:');

  command(program, 'check <file|url>', 'hinad check http://antenna.example.jp/hina.di')
    .description('say what a file is and what is wrong with it, settings and trust lists too')
    .option(...JSON_FLAG)
    .option(...MAX_SIZE)
    .action(async (input, options) => (await import('../commands/check.js')).check(input, options));

  command(program, 'merge <file|url...>', 'hinad merge a.di b.lirs.gz --trust trust/ > hina.di')
    .description('merge antenna files, with no settings and no store')
    .option('--trust <file|dir>', 'the trust lists (repeatable)', repeatable)
    .option('--now <date>', 'judge as if it were this time', dateArgument)
    .option('--self <url>', 'drop blocks that this origin wrote', urlArgument)
    .option('--origin <url>', "the peer's own origin, also given to records that name none", urlArgument)
    .option('--keep-expired', 'publish expired blocks too')
    .option(...MAX_SIZE)
    .addOption(choiceOption('--format <format>', 'what to write', ANTENNA_FORMATS))
    .addOption(choiceOption('--charset <charset>', 'the charset to write', ['euc-jp', 'utf-8']))
    .option('--report <file>', 'write every dropped block there, as JSON')
    .action(async (inputs, options) => (await import('../commands/merge.js')).merge(inputs, options));

  command(program, 'render [file|url|-]', 'echo https://blog.example.org/feed.xml | hinad render - > planet.html')
    .description('make a page from a list of feeds or OPML, or with no list from the store')
    .option('--template <file>', 'a Liquid template for the page')
    .option('--index-template <file>', 'a Liquid template for the index of a folder of pages')
    .option('--define <key=value>', 'a variable for the template (repeatable)', keyValueArgument)
    .option('--folder <name>', 'only the feeds in this folder')
    .option('--jobs <n>', 'how many feeds to fetch at once (default: 16)', countArgument)
    .option('--out <file|dir>', 'a file, or a folder that gets an index and a page for each feed')
    .option(...CONFIG)
    .option('--unread', 'from the store: only entries that are not marked read')
    .option('--mark-read', 'from the store: mark the entries read')
    .action(async (input, options) => (await import('../commands/render.js')).render(input, options));
}
