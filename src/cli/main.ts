#!/usr/bin/env node
import { getDefaultAutoSelectFamilyAttemptTimeout, setDefaultAutoSelectFamilyAttemptTimeout } from 'node:net';
import { CommanderError } from 'commander';
import { describeError, errorCode, HinadError, UsageError } from '../base/errors.js';
import { SECOND } from '../base/units.js';
import { createProgram } from './program.js';
import { say } from './terminal.js';

// Node tries a host's addresses in turn, and gives up on each after 250 ms, which is too soon for a distant server. The
// global default is changed, since the mail library has no option for this.
setDefaultAutoSelectFamilyAttemptTimeout(Math.max(getDefaultAutoSelectFamilyAttemptTimeout(), 2 * SECOND));

process.stdout.on('error', (error) => {
  // A closed pipe, as in `hinad merge … | head`, is not an error.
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
