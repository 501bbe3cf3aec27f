import { findSettings } from '../../config/settings.js';
import { Daemon } from '../../daemon/daemon.js';
import { createLog } from '../../daemon/log.js';
import { workers } from '../../sources/workers.js';
import type { ConfigOption } from '../setup.js';
import { keepHeapSmall } from '../v8-flags.js';

export async function serve(options: ConfigOption): Promise<void> {
  // The handlers are set before the start, so that a signal during it is neither lost nor fatal.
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
  workers.keepOneInReserve();
  daemon = await Daemon.start(findSettings(options.config), createLog);
  if (isReloadDue) daemon.reload();

  daemon.log.info(`stopping on ${await stopSignal}`);
  await daemon.stop();
  // A DNS lookup cannot be cancelled, and would keep the process alive until it ends.
  process.exit(0);
}
