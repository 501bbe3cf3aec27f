// What is wrong with a change. A client is told all of it at once.

import { HinadError, UsageError, ValueError } from '../base/errors.js';
import { unknownKeyReason } from '../base/suggest.js';
import { quote, toText } from '../base/text.js';
import { isWebUrl } from '../base/url.js';
import { resolveSettings } from '../config/settings.js';
import { STARTER_URL } from '../config/starter.js';
import { FileMistake } from '../config/yaml/file.js';
import { asMessage, at, type Message, msg, type Text, word } from '../i18n/message.js';
import type { Source } from '../model/source.js';
import { KEYS, KINDS, type Kind, keyNamed, type Values } from '../model/source-keys.js';
import type { NodeHandle } from './handle.js';
import { remoteKeysOf, webAddress } from './remote.js';

/** After a wrong item of a list, so many more are looked at. */
const MAX_FURTHER_ITEMS = 50;

/** A mistake in a list is told with the item that has it. */
export const withItem = (mistake: Message): Message =>
  mistake.values?.item ? at(quote(String(mistake.values.item)), mistake) : mistake;

/** Nothing was changed. */
export class Mistakes extends UsageError {
  constructor(readonly list: readonly Message[]) {
    // The messages about an address name it themselves.
    const lines = list.map(({ field = 'url', ...reason }) => (field === 'url' ? reason : at(field, withItem(reason))));
    super(lines.map((line) => word(line)).join('\n'));
  }
}

export const inField = (field: string | undefined, text: Text): Message => ({ ...asMessage(text), field });

/** What an error says was wrong. Unless it names its fields, it is about `field`. A bug is thrown on. */
export function mistakesOf(error: unknown, field?: string): readonly Message[] {
  if (!(error instanceof HinadError)) throw error;
  if (error instanceof Mistakes) return error.list;
  if (error instanceof FileMistake || !field) return [inField(undefined, error.text)];
  // Beside its field, the address that a fetch error starts with says nothing new.
  const { text } = error;
  const isAtAddress = typeof text !== 'string' && text.code === 'at' && isWebUrl(String(text.values?.place));
  return [inField(field, isAtAddress ? (text.values?.reason as Text) : text)];
}

export function refuseIfAny(mistakes: readonly Message[]): void {
  if (mistakes.length > 0) throw new Mistakes(mistakes);
}

/**
 * Sorts the keys that a client gives into those that it may set, in the table's order, and mistakes.
 * `source` is undefined for a new one.
 */
export function admitKeys({ isRemote }: NodeHandle, kind: Kind, given: Values, source?: Source) {
  const known = KEYS[kind].map(({ name }) => name);
  const open = isRemote ? remoteKeysOf(kind, source).map(({ name }) => name) : known;
  const [admitted, mistakes]: [[string, unknown][], Message[]] = [[], []];
  for (const [name, value] of Object.entries(given)) {
    const key = keyNamed(kind, name);
    try {
      if (name === 'url') throw new UsageError(msg('set-by-move'));
      const kinds = KINDS.filter((other) => keyNamed(other, name));
      if (!key) throw new UsageError(kinds.length > 0 ? msg('other-kind', { kinds }) : unknownKeyReason(name, open));
      if (name === 'command') throw new UsageError(msg('runs-program'));
      if (!open.includes(key.name)) throw new UsageError(msg('not-remote'));
      if (value === '') throw new UsageError(msg('empty'));
      const isAddress = isRemote && key.type.field === 'address' && typeof value === 'string';
      admitted.push([name, isAddress ? webAddress(value) : value]);
    } catch (error) {
      mistakes.push(...mistakesOf(error, name));
    }
  }
  const placeOf = ([name]: [string, unknown]) => (known as string[]).indexOf(name);
  return { keys: Object.fromEntries(admitted.sort((a, b) => placeOf(a) - placeOf(b))), mistakes };
}

/** What the settings would refuse if `item` had these keys. `others` are the sources beside it. */
export function mistakesIn(kind: Kind, item: Values, keys: Values, others: readonly Source[]): Message[] {
  // Peers' names must differ, also those that are not in writing.
  const peers = others.flatMap((other) =>
    kind === 'peer' && other.kind === kind ? { url: '.', name: other.name, mutual: other.mutual } : [],
  );
  try {
    const written = JSON.parse(JSON.stringify({ url: STARTER_URL, ...item, ...keys }));
    resolveSettings({ node: { url: STARTER_URL }, [`${kind}s`]: [...peers, written] }, 'hinad.yaml');
    return [];
  } catch (error) {
    if (!(error instanceof ValueError)) throw error;
    // The settings stop at their first mistake, so they are tried again without it.
    const [field, index] = [String(error.path[2]), error.path[3]];
    const { [field]: value, ...rest } = keys;
    const mistake = inField(field, error.reason);
    if (Array.isArray(value) && typeof index === 'number') {
      mistake.values = { ...mistake.values, item: toText(value[index]) };
      rest[field] = value.slice(index + 1).slice(0, MAX_FURTHER_ITEMS);
    }
    return [mistake, ...(field in keys ? mistakesIn(kind, item, rest, others) : [])];
  }
}
