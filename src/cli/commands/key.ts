import { formatPublicKey } from '../../formats/antenna/hina-di/signature.js';
import { loadKey } from '../../store/key.js';
import { type ConfigOption, settingsOf } from '../setup.js';
import { print } from '../terminal.js';

export function key(options: ConfigOption): void {
  print(formatPublicKey(loadKey(settingsOf(options).data)));
}
