import { ValueError } from '../base/errors.js';
import { quote, toText } from '../base/text.js';
import { hideCredentials } from '../base/url.js';
import { msg, type Text } from '../i18n/message.js';
import type { Values, WrittenSource } from '../model/source-keys.js';
import { resolveSettings } from './settings.js';
import { STARTER_URL } from './starter.js';

export type SourceList = 'peers' | 'pages' | 'feeds';

/** Settings with U+FFFD in them are refused, since that character is the sign of a wrong charset. */
export const withoutBadCharacters = (text: string): string => text.replaceAll('\ufffd', '?');

/** Throws a `ValueError` unless these settings would be valid by themselves. They need no `node.url`. */
export function checkAlone(settings: Values): void {
  resolveSettings({ ...settings, node: { url: STARTER_URL, ...(settings.node as object) } }, 'hinad.yaml');
}

/**
 * Checks a source from someone else's list. Returns it without its invalid keys, or undefined if its address is
 * invalid.
 */
export function validateSource<S extends WrittenSource>(
  list: SourceList,
  source: S,
  onFault: (message: Text) => void,
): S | undefined {
  const values = Object.entries(source).filter(
    ([key, value]) => value !== undefined && (value !== '' || key === 'url'),
  );
  const tidy: S = JSON.parse(withoutBadCharacters(JSON.stringify(Object.fromEntries(values))));
  try {
    checkAlone({ [list]: [tidy] });
    return tidy;
  } catch (error) {
    if (!(error instanceof ValueError)) throw error;
    const key = String(error.path[2] ?? 'url');
    const fault = { value: quote(hideCredentials(toText(tidy[key as keyof S]))), reason: error.reason };
    onFault(key === 'url' ? msg('source-refused', fault) : msg('value-refused', { key, ...fault }));
    return key === 'url' ? undefined : validateSource(list, { ...source, [key]: undefined }, onFault);
  }
}
