import { ValueError } from '../base/errors.js';
import { quote, toText } from '../base/text.js';
import { hideCredentials } from '../base/url.js';
import { msg, type Text } from '../i18n/message.js';
import type { WrittenSource } from '../model/source-keys.js';
import { resolveSettings } from './settings.js';
import { STARTER_URL } from './starter.js';

export type SourceList = 'peers' | 'pages' | 'feeds';

/** The settings may not hold the mark of a broken character, which is a sign of a wrong charset. */
export const withoutBrokenMarks = (text: string): string => text.replaceAll('\ufffd', '?');

/**
 * As much of a source from someone else's list as our settings accept. A wrong value costs only itself, and a wrong
 * address only its source.
 */
export function validateSource<S extends WrittenSource>(
  list: SourceList,
  source: S,
  onFault: (message: Text) => void,
): S | undefined {
  const values = Object.entries(source).filter(
    ([key, value]) => value !== undefined && (value !== '' || key === 'url'),
  );
  const tidy: S = JSON.parse(withoutBrokenMarks(JSON.stringify(Object.fromEntries(values))));
  try {
    resolveSettings({ node: { url: STARTER_URL }, [list]: [tidy] }, 'hinad.yaml');
    return tidy;
  } catch (error) {
    if (!(error instanceof ValueError)) throw error;
    const key = String(error.path[2] ?? 'url');
    const fault = { value: quote(hideCredentials(toText(tidy[key as keyof S]))), reason: error.reason };
    onFault(key === 'url' ? msg('source-refused', fault) : msg('value-refused', { key, ...fault }));
    return key === 'url' ? undefined : validateSource(list, { ...source, [key]: undefined }, onFault);
  }
}
