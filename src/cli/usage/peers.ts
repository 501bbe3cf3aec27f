import { type Command, Option } from 'commander';
import { repeatable } from '../arguments.js';
import { command, JSON_FLAG, nodeCommand } from './common.js';

export function definePeers(program: Command): void {
  program.commandsGroup('Peers and trust:');

  nodeCommand(program, 'link <url>', 'hinad link https://antenna.example.jp/')
    .description("read a friend's antenna and trust it, given its home page or file")
    .option('-y, --yes', 'do not ask')
    .option('--name <name>', 'the name for the peer (default: from what it calls itself)')
    .option('--ca <file>', 'certificates to trust for it, such as its own')
    .action(async (url, options) => (await import('../commands/link.js')).link(url, options));

  nodeCommand(program, 'unlink <name>', 'hinad unlink hoshi')
    .description('remove a peer and the trust rules that came with it, after saying which pages will go')
    .option('-y, --yes', 'do not ask')
    .action(async (name, options) => (await import('../commands/unlink.js')).unlink(name, options));

  const trust = nodeCommand(program, 'trust', 'hinad trust')
    .description('list the origins seen, with their verdicts and what they offer')
    .option(...JSON_FLAG)
    .action(async (options) => (await import('../commands/trust.js')).listOrigins(options));

  const ruleCommand = (verb: string, description: string, scope: string) =>
    command(trust, `${verb} <url>`, `hinad trust ${verb} http://antenna.example.jp/~hoshi/`)
      .description(description)
      .option('--via <peer>', `only ${scope} this peer (repeatable)`, repeatable)
      .option('--key <key>', `only ${scope} this key`)
      .option('--trust <file|dir>', 'the list to edit, in place of the one in the settings')
      .configureHelp({ showGlobalOptions: true });
  const rules = () => import('../commands/trust.js');

  ruleCommand('allow', 'trust an origin, and say how many of the stored blocks that admits', 'the blocks from')
    .addOption(new Option('--pin', "fetch the origin's key, and check it against the stored blocks").conflicts('key'))
    .action(async (url, _, self) => (await rules()).addTrust('allow', url, self.optsWithGlobals()));

  ruleCommand('deny', 'keep an origin out, whatever allows it', 'the blocks from').action(async (url, _, self) =>
    (await rules()).addTrust('deny', url, self.optsWithGlobals()),
  );

  ruleCommand('remove', 'take out the rules for an origin or a pattern', 'the rules that name')
    .addOption(new Option('--only <verb>', 'only the allow rules, or only the deny rules').choices(['allow', 'deny']))
    .action(async (url, _, self) => (await rules()).removeTrust(url, self.optsWithGlobals()));

  nodeCommand(program, 'explain <url>', 'hinad explain http://www.example.jp/~sora/')
    .description('show every stored block for a page, and why it won or lost')
    .action(async (url, options) => (await import('../commands/explain.js')).explain(url, options));

  nodeCommand(program, 'key', 'hinad key')
    .description("print this node's public signing key")
    .action(async (options) => (await import('../commands/key.js')).key(options));
}
