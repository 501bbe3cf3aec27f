import { findSettings, loadSettings } from '../../config/settings.js';
import { formatPublicKey } from '../../formats/antenna/hina-di/signature.js';
import { loadKey } from '../../store/key.js';
import type { ConfigOption } from '../setup.js';
import { print } from '../terminal.js';

export function key({ config }: ConfigOption): void {
  print(formatPublicKey(loadKey(loadSettings(findSettings(config)).data)));
}
