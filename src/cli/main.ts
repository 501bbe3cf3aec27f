#!/usr/bin/env node
import { CommanderError } from 'commander';
import { describeError, errorCode, HinadError, UsageError } from '../base/errors.js';
import { createProgram } from './program.js';
import { say } from './terminal.js';

process.stdout.on('error', (error) => {
  // `hinad merge … | head` is no fault.
  if (errorCode(error) === 'EPIPE') process.exit();
  say(`hinad: cannot write to standard output: ${describeError(error)}`);
  process.exit(1);
});

try {
  await createProgram().parseAsync();
} catch (error) {
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : 2;
  else if (error instanceof HinadError) {
    say(`hinad: ${error.message}`);
    process.exitCode = error instanceof UsageError ? 2 : 1;
  } else throw error;
}
