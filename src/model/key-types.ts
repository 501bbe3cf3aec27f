// The kinds of value that a source's keys have.
import * as read from './values.js';

/** `Written` is the value as the settings have it, and `Value` is what the node works with. */
export interface KeyType<Written = never, Value = unknown> {
  schema: Record<string, unknown>;
  /** Checks what a schema cannot, and throws a `ValueError`. */
  read(written: Written, path: read.Path): Value;
  /** The kind of field that a form shows for it. */
  field: 'text' | 'address' | 'number' | 'lines' | 'flag' | 'choice';
  /** Converts text that someone typed. If it returns undefined, the text is used as it is. */
  fromText?(text: string): unknown;
  choices?: readonly string[];
}

type Reader<Written, Value> = (written: Written, path: read.Path) => Value;

function keyType<Written, Value>(schema: KeyType['schema'], read: Reader<Written, Value>, rest: Partial<KeyType> = {}) {
  return { schema, field: 'text', ...rest, read } as KeyType<Written, Value>;
}

export const asWritten = <T>(written: T): T => written;
const STRING = { type: 'string', minLength: 1 };
const SCALAR = { type: ['string', 'number'] };

export const text = <Value>(reader: Reader<string, Value>, example?: string) =>
  keyType({ ...STRING, ...(example && { examples: [example] }) }, reader);

export const address = (reader: Reader<string, string>) => keyType(STRING, reader, { field: 'address' });

/** A single item may be written without the list around it. */
export function list(reader: Reader<string, string>, limits = {}) {
  const readAll: Reader<string | string[], string[]> = (items, path) => read.each(reader, items, path);
  return keyType({ type: ['string', 'array'], items: STRING, ...limits }, readAll, { field: 'lines' });
}

export const choice = <const Choice extends string>(...choices: Choice[]) =>
  keyType({ enum: choices }, asWritten<Choice>, { field: 'choice', choices });

/** YAML reads a title such as 2026 as a number. */
export const label = keyType(SCALAR, (written: string | number) => String(written));

/** YAML reads `select: #main` as empty. An empty selector is kept, so that the page's checks fail and say why. */
export const selector = keyType({ type: 'string' }, (written: string, path) => written && read.selector(written, path));

export const count = keyType({ type: 'integer', minimum: 1 }, asWritten<number>, {
  field: 'number',
  fromText: (typed) => (/^\d+$/.test(typed) ? Number(typed) : undefined),
});

const flagOf = (typed: string) =>
  /^(true|false|yes|no|on|off)$/i.test(typed) ? /^(true|yes|on)$/i.test(typed) : undefined;

export const flag = keyType({ type: 'boolean' }, asWritten<boolean>, { field: 'flag', fromText: flagOf });

/** A flag that may also be left unset, which differs from both true and false. */
export const yesOrNo: typeof flag = { ...flag, field: 'choice', choices: ['true', 'false'] };

export const proxy = keyType({ ...STRING, type: ['string', 'boolean'] }, read.proxy, { fromText: flagOf });

/** A pattern for the line with the date, or true to look in the usual places. */
export const dateLine = keyType(
  { ...STRING, type: ['string', 'boolean'] },
  (written: string | boolean, path) => written === true || read.optional(read.pattern, written || undefined, path),
  { fromText: (typed) => (/^(true|false)$/i.test(typed) ? flagOf(typed) : undefined) },
);

export const command = keyType(
  { type: 'array', minItems: 1, items: SCALAR, examples: ['[program, argument]'] },
  (words: (string | number)[]) => words.map(String),
);

export const headers = keyType({ type: 'object', additionalProperties: SCALAR }, read.headers);

export const auth = keyType(
  { type: 'object', additionalProperties: false, required: ['user'], properties: { user: SCALAR, password: SCALAR } },
  asWritten<{ user: string | number; password?: string | number }>,
);

export const variables = keyType(
  { type: 'object', additionalProperties: { type: ['string', 'number', 'boolean'] } },
  asWritten<Record<string, string | number | boolean>>,
);
