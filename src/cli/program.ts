import { Command } from 'commander';
import { VERSION } from '../base/package.js';
import { defineFiles } from './usage/files.js';
import { definePeers } from './usage/peers.js';
import { defineRunning } from './usage/running.js';
import { defineSources } from './usage/sources.js';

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
  for (const define of [defineRunning, defineSources, definePeers, defineFiles]) define(program);
  return program;
}
