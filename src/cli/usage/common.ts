import type { Command } from 'commander';
import { sizeArgument } from '../arguments.js';

export const CONFIG = ['-c, --config <file>', 'the settings (default: hinad.yaml, then config/hinad.yaml)'] as const;
export const JSON_FLAG = ['--json', 'print JSON'] as const;
export const MAX_SIZE = [
  '--max-size <size>',
  'the largest file, after unpacking (default: 128MiB)',
  sizeArgument,
] as const;

export const command = (parent: Command, usage: string, example: string): Command =>
  parent.command(usage).addHelpText('after', `\nExample:\n  ${example}`);

/** A command that works on a node, and so takes `--config`. */
export const nodeCommand: typeof command = (...args) => command(...args).option(...CONFIG);
