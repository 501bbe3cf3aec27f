import { Command, Option } from 'commander';
import { ANTENNA_FORMATS } from '../formats/records/antenna-file.js';
import { VERSION } from '../formats/version.js';
import {
  choiceOption,
  countArgument,
  dateArgument,
  definition,
  repeatable,
  sizeArgument,
  urlArgument,
} from './arguments.js';

const CONFIG = ['-c, --config <file>', 'the settings (default: hinad.yaml, then config/hinad.yaml)'] as const;
const JSON_FLAG = ['--json', 'print JSON'] as const;
const MAX_SIZE = ['--max-size <size>', 'the largest file, after unpacking (default: 128MiB)', sizeArgument] as const;

/** The command line. Each command's code is loaded only when it runs, which keeps short runs short. */
export function createProgram(): Command {
  const program = new Command('hinad')
    .description(
      'An antenna node: it checks pages and feeds, relays what other antennas found, and shows what changed.',
    )
    .version(VERSION)
    .exitOverride()
    .showHelpAfterError('(add --help for the usage)')
    .addHelpText('after', '\nExample:\n  hinad init site && hinad serve --config site/hinad.yaml');
  const command = (usage: string, description: string, example: string, parent = program) =>
    parent.command(usage).description(description).addHelpText('after', `\nExample:\n  ${example}`);

  command('init [dir]', 'write settings and a trust list that run as they are', 'hinad init site').action(async (dir) =>
    (await import('./commands/init.js')).init(dir),
  );

  command(
    'add <url>',
    'find out whether an address is a peer, a feed or a page, and follow it',
    'hinad add https://blog.example.org/',
  )
    .option(...CONFIG)
    .addOption(new Option('--as <kind>', 'what it is, so that nothing is fetched').choices(['peer', 'page', 'feed']))
    .action(async (url, options) => (await import('./commands/add.js')).add(url, options));

  command(
    'import <file...>',
    'take over the settings of WDB, TAMATEBAKO, samidare, Planet or Uranus, or a list of feeds',
    'hinad import sites.cfg remote.cfg --config hinad.yaml',
  )
    .option('-c, --config <file>', 'the settings to add to, or to make (default: print new settings)')
    .action(async (files, options) => (await import('./commands/import.js')).importSettings(files, options));

  command('serve', 'run the node: follow its sources and serve the antenna', 'hinad serve --config site/hinad.yaml')
    .option(...CONFIG)
    .action(async (options) => (await import('./commands/serve.js')).serve(options));

  command('sync', 'check every source once and write the output folder', 'hinad sync --config site/hinad.yaml')
    .option(...CONFIG)
    .action(async (options) => (await import('./commands/sync.js')).sync(options));

  command('status', "show each source's health", 'hinad status --json')
    .option(...CONFIG)
    .option(...JSON_FLAG)
    .action(async (options) => (await import('./commands/status.js')).status(options));

  const trust = command('trust', 'list the origins seen, with their verdicts', 'hinad trust')
    .option(...CONFIG)
    .action(async (options) => (await import('./commands/trust.js')).listOrigins(options));

  command('allow <url>', 'trust an origin', 'hinad trust allow http://antenna.example.jp/~hoshi/', trust)
    .option('--via <peer>', 'only when it comes from this peer (repeatable)', repeatable)
    .option('--key <key>', 'only when it is signed with this key')
    .option('--trust <file|dir>', 'the list to add to, in place of the one in the settings')
    .configureHelp({ showGlobalOptions: true })
    .action(async (url, _, self) => (await import('./commands/trust.js')).allowOrigin(url, self.optsWithGlobals()));

  command(
    'explain <url>',
    'show every block held for a page, and why it won or lost',
    'hinad explain http://www.example.jp/~sora/',
  )
    .option(...CONFIG)
    .action(async (url, options) => (await import('./commands/explain.js')).explain(url, options));

  command('key', "print this node's public signing key", 'hinad key')
    .option(...CONFIG)
    .action(async (options) => (await import('./commands/key.js')).key(options));

  command(
    'check <file|url>',
    'say what a file is and what is wrong with it',
    'hinad check http://antenna.example.jp/hina.di',
  )
    .option(...JSON_FLAG)
    .option(...MAX_SIZE)
    .action(async (input, options) => (await import('./commands/check.js')).check(input, options));

  command(
    'merge <file|url...>',
    'merge antenna files, with no settings and no store',
    'hinad merge a.di b.lirs.gz --trust trust/ > hina.di',
  )
    .option('--trust <file|dir>', 'the trust lists (repeatable)', repeatable)
    .option('--now <date>', 'judge as if it were this time', dateArgument)
    .option('--self <url>', 'drop blocks that this origin wrote', urlArgument)
    .option('--origin <url>', 'the origin of records that name none, as in hina.txt', urlArgument)
    .option('--keep-expired', 'publish expired blocks too')
    .option(...MAX_SIZE)
    .addOption(choiceOption('--format <format>', 'what to write', ANTENNA_FORMATS))
    .addOption(choiceOption('--charset <charset>', 'the charset to write', ['euc-jp', 'utf-8']))
    .option('--report <file>', 'write every dropped block there, as JSON')
    .action(async (inputs, options) => (await import('./commands/merge.js')).merge(inputs, options));

  command(
    'render [file|url|-]',
    'make a page from a list of feeds or OPML, or with no list from the store',
    'echo https://blog.example.org/feed.xml | hinad render - > planet.html',
  )
    .option('--template <file>', 'a Liquid template for the page')
    .option('--index-template <file>', 'a Liquid template for the index of a folder of pages')
    .option('--define <key=value>', 'a variable for the template (repeatable)', definition)
    .option('--folder <name>', 'only the feeds in this folder')
    .option('--jobs <n>', 'how many feeds to fetch at once (default: 16)', countArgument)
    .option('--out <file|dir>', 'a file, or a folder that gets an index and a page for each feed')
    .option(...CONFIG)
    .option('--unread', 'from the store: only entries that are not marked read')
    .option('--mark-read', 'from the store: mark the entries read')
    .action(async (input, options) => (await import('./commands/render.js')).render(input, options));

  return program;
}
