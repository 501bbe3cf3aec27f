import { newToken, revokeTokens } from '../../manage/tokens.js';
import { type ConfigOption, settingsOf } from '../setup.js';
import { print, say } from '../terminal.js';

export async function token(options: ConfigOption & { revoke?: boolean }): Promise<void> {
  const { data, admin, file } = settingsOf(options);
  if (options.revoke) return revokeTokens(data).then(() => say('Every token is revoked.'));
  print(await newToken(data));
  say('It is shown only this once. Send it to the admin listener as: Authorization: Bearer TOKEN');
  if (!admin) say(`That listener is off. Add this to ${file}: admin: 127.0.0.1:8641`);
}
