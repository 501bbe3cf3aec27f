// Checks for the arguments of the library, whose callers may have no type checker.
import { ValueError } from './errors.js';
import { quote } from './text.js';

/** An error such as `options.maxSize: must be a number of bytes, not "big"`. */
export const wrongArgument = (name: string, expected: string, value: unknown): ValueError =>
  new ValueError([name], `must be ${expected}, not ${describe(value)}`);

function describe(value: unknown): string {
  if (typeof value === 'string') return quote(value);
  if (typeof value === 'function') return 'a function';
  if (typeof value !== 'object' || value === null) return String(value);
  return `an instance of ${value.constructor?.name || 'Object'}`;
}

/** Whether a value is an object with named keys. A list, a Map and a promise that was not awaited are not. */
export const isRecord = (value: unknown): boolean =>
  typeof value === 'object' && value !== null && !(Symbol.iterator in value) && !(value instanceof Promise);

/** Throws unless the value can be iterated. Text and bytes can, but they are never the list that was meant. */
export function checkList(name: string, expected: string, value: unknown): void {
  const isList = typeof value === 'object' && value !== null && Symbol.iterator in value && !ArrayBuffer.isView(value);
  if (!isList) throw wrongArgument(name, expected, value);
}

/** What an option must be. `read` returns undefined for any other value. */
export interface OptionType<T> {
  expected: string;
  read(value: NonNullable<unknown>): T | undefined;
}

/** Returns a function that reads one option. It gives undefined for an option that is missing or null. */
export function optionReader<Options>(options: Options) {
  // `files.map(parse)` passes an index where the options would be.
  if (options && typeof options !== 'number' && !isRecord(options))
    throw wrongArgument('options', 'an object', options);
  return <T>(key: keyof Options & string, { expected, read }: OptionType<T>): T | undefined => {
    const value = options?.[key];
    if (value === undefined || value === null) return undefined;
    const result = read(value);
    if (result === undefined) throw wrongArgument(`options.${key}`, expected, value);
    return result;
  };
}

/** The type of a numeric option. Digits in a string count as a number, and so does a Date of any library. */
export const numeric = (expected: string, isValid: (number: number) => boolean = () => true): OptionType<number> => ({
  expected,
  read(value) {
    const plain: unknown = value.valueOf?.();
    const isNumeric = typeof plain === 'string' ? plain.trim() !== '' : ['number', 'bigint'].includes(typeof plain);
    const number = isNumeric ? Number(plain) : Number.NaN;
    return !Number.isNaN(number) && isValid(number) ? number : undefined;
  },
});
