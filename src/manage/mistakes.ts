// Collects the mistakes in a change, so that a client gets all of them at once.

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

/** How many more items of a list are validated after a wrong one. */
const MAX_FURTHER_ITEMS = 50;

/** If a mistake is in an item of a list, this puts the item before the message. */
export const withItem = (mistake: Message): Message =>
  mistake.values?.item ? at(quote(String(mistake.values.item)), mistake) : mistake;

/** A change was refused for these mistakes, and nothing was written. */
export class Mistakes extends UsageError {
  constructor(readonly list: readonly Message[]) {
    // A message about the address already contains it, so it needs no field name before it.
    const lines = list.map(({ field = 'url', ...reason }) => (field === 'url' ? reason : at(field, withItem(reason))));
    super(lines.map((line) => word(line)).join('\n'));
  }
}

export const inField = (field: string | undefined, text: Text): Message => ({ ...asMessage(text), field });

/** Turns an error into mistakes, which are about `field` unless the error has fields of its own. A bug is rethrown. */
export function mistakesOf(error: unknown, field?: string): readonly Message[] {
  if (!(error instanceof HinadError)) throw error;
  if (error instanceof Mistakes) return error.list;
  if (error instanceof FileMistake || !field) return [inField(undefined, error.text)];
  // A fetch error starts with the address, which is redundant when it is shown beside the address field.
  const { text } = error;
  const isAtAddress = typeof text !== 'string' && text.code === 'at' && isWebUrl(String(text.values?.place));
  return [inField(field, isAtAddress ? (text.values?.reason as Text) : text)];
}

export function refuseIfAny(mistakes: readonly Message[]): void {
  if (mistakes.length > 0) throw new Mistakes(mistakes);
}

/**
 * Returns the given keys that this client may set, in the order of `KEYS`, and a mistake for each of the others.
 * `source` is undefined for a new source.
 */
export function allowedKeys({ isRemote }: NodeHandle, kind: Kind, given: Values, source?: Source) {
  const known = KEYS[kind].map(({ name }) => name);
  const settable = isRemote ? remoteKeysOf(kind, source).map(({ name }) => name) : known;
  const allowed: [string, unknown][] = [];
  const mistakes: Message[] = [];
  for (const [name, value] of Object.entries(given)) {
    const key = keyNamed(kind, name);
    try {
      if (name === 'url') throw new UsageError(msg('set-by-move'));
      const kinds = KINDS.filter((other) => keyNamed(other, name));
      if (!key)
        throw new UsageError(kinds.length > 0 ? msg('other-kind', { kinds }) : unknownKeyReason(name, settable));
      if (name === 'command') throw new UsageError(msg('runs-program'));
      if (!settable.includes(key.name)) throw new UsageError(msg('not-remote'));
      if (value === '') throw new UsageError(msg('empty'));
      const isAddress = isRemote && key.type.field === 'address' && typeof value === 'string';
      allowed.push([name, isAddress ? webAddress(value) : value]);
    } catch (error) {
      mistakes.push(...mistakesOf(error, name));
    }
  }
  const positionOf = ([name]: [string, unknown]) => (known as string[]).indexOf(name);
  return { keys: Object.fromEntries(allowed.sort((a, b) => positionOf(a) - positionOf(b))), mistakes };
}

/** The mistakes that loading the settings would find if `item` had these keys. `others` are the other sources. */
export function validateKeys(kind: Kind, item: Values, keys: Values, others: readonly Source[]): Message[] {
  // The other peers are included, since a peer's name must differ from theirs, even from their default names.
  const peers = others.flatMap((other) =>
    kind === 'peer' && other.kind === kind ? { url: '.', name: other.name, mutual: other.mutual } : [],
  );
  try {
    const written = JSON.parse(JSON.stringify({ url: STARTER_URL, ...item, ...keys }));
    resolveSettings({ node: { url: STARTER_URL }, [`${kind}s`]: [...peers, written] }, 'hinad.yaml');
    return [];
  } catch (error) {
    if (!(error instanceof ValueError)) throw error;
    // Validation stops at the first mistake, so it is repeated without the wrong value.
    const [field, index] = [String(error.path[2]), error.path[3]];
    const { [field]: value, ...rest } = keys;
    const mistake = inField(field, error.reason);
    if (Array.isArray(value) && typeof index === 'number') {
      mistake.values = { ...mistake.values, item: toText(value[index]) };
      rest[field] = value.slice(index + 1).slice(0, MAX_FURTHER_ITEMS);
    }
    return [mistake, ...(field in keys ? validateKeys(kind, item, rest, others) : [])];
  }
}
