import { UsageError } from '../../base/errors.js';
import { DeliveryError } from '../../notify/errors.js';
import { sendTest } from '../../notify/outbox.js';
import { type ConfigOption, settingsOf } from '../setup.js';
import { fail, print } from '../terminal.js';

export async function notify(options: ConfigOption): Promise<void> {
  const settings = settingsOf(options);
  if (settings.notify.length === 0)
    throw new UsageError(`${settings.file} has no recipient. Add one, such as: notify: [{ url: "https://…" }]`);
  for (const recipient of settings.notify) {
    try {
      const misses = (await sendTest(recipient, settings)) ?? [];
      print(`${recipient.name}: sent`);
      for (const { address, error } of misses) fail(`${recipient.name}, address ${address + 1}: not sent: ${error}`);
    } catch (error) {
      if (!(error instanceof DeliveryError)) throw error;
      fail(`${recipient.name}: not sent: ${error.message}`);
    }
  }
}
