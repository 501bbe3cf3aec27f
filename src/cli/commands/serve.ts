import { Daemon } from '../../daemon/daemon.js';
import { createLog } from '../../daemon/log.js';
import { keepHeapSmall } from '../memory.js';
import { type ConfigOption, loadNodeSetup } from '../setup.js';

export async function serve(options: ConfigOption): Promise<void> {
  // Signals count from the first moment, so that one during the start is not lost, and kills nothing.
  let daemon: Daemon | undefined;
  let isReloadDue = false;
  process.on('SIGHUP', () => {
    isReloadDue = !daemon;
    daemon?.reload();
  });
  const stopSignal = new Promise<string>((resolve) => {
    for (const signal of ['SIGTERM', 'SIGINT']) process.on(signal, resolve);
  });

  keepHeapSmall();
  const setup = loadNodeSetup(options);
  const log = await createLog(setup.settings.log);
  daemon = await Daemon.start(setup, () => loadNodeSetup({ config: setup.settings.file }), log);
  if (isReloadDue) daemon.reload();

  log.info(`stopping on ${await stopSignal}`);
  await daemon.stop();
  // A name lookup cannot be cancelled, and would keep the process for as long as it takes.
  process.exit(0);
}
