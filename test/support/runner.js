// A process that runs the built command again and again, since loading it takes longer than most commands do.
// It is sent `{ args, cwd, env, mark }`, and ends both of its outputs with the mark and the exit status.
import { pathToFileURL } from 'node:url';

const [bin] = process.argv.slice(2);
let runs = 0;

process.on('message', ({ args, cwd, env, mark }) => {
  for (const name of Object.keys(process.env)) delete process.env[name];
  Object.assign(process.env, env);
  process.chdir(cwd);
  process.argv = [process.execPath, bin, ...args];
  process.stdout.removeAllListeners('error');

  // A command is over when its own process would end. So one that leaves a timer or a socket behind hangs here too.
  let hasReturned = false;
  process.channel.unref();
  process.once('beforeExit', () => {
    // Node ends with 13 if it runs out of work while the command still waits.
    const status = hasReturned ? (process.exitCode ?? 0) : 13;
    process.exitCode = undefined;
    process.channel?.ref();
    for (const output of [process.stdout, process.stderr]) output.write(`${mark}${status}\n`);
  });
  // The query makes Node run the entry file anew. What that imports stays loaded.
  import(`${pathToFileURL(bin)}?${runs++}`).then(() => {
    hasReturned = true;
  });
});
