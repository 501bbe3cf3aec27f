import { FormatError } from '../../../base/errors.js';
import { oneLine, quote } from '../../../base/text.js';
import { type Problem, reasonOf, report } from '../../problems.js';
import type { Block, Field } from './block.js';
import { BlockReader } from './block-reader.js';
import { LineScanner } from './scanner.js';

/** Field values by name. One that is undefined or empty is left out. */
export type FieldValues = Record<string, string | number | undefined>;

/** Line ends and control characters in a value become spaces, so that a value cannot inject another field. */
export function cleanFields(values: FieldValues): Field[] {
  const fields: Field[] = [];
  for (const [name, value] of Object.entries(values)) {
    if (!/^[\w-]+$/.test(name)) throw new FormatError(`${quote(name)} is not a field name`);
    const plain = oneLine(String(value ?? ''));
    if (plain) fields.push([name, plain]);
  }
  return fields;
}

export const buildBlock = (values: FieldValues, line?: number, problems?: Problem[]): Block =>
  blockFromCleanFields(cleanFields(values), line, problems);

/** The fields must already have been cleaned by `cleanFields`. */
export function blockFromCleanFields(fields: readonly Field[], line = 1, problems: Problem[] = []): Block {
  const text = fields.map(([name, value]) => `${name}: ${value}\r\n`).join('');
  // `Buffer.alloc` avoids Node's shared pool, where a long-lived block would keep a whole 8 KiB slab in memory.
  const scanner = new LineScanner(Buffer.alloc(Buffer.byteLength(text), text));
  scanner.line = line - 1;
  const found: Problem[] = [];
  const block = new BlockReader(scanner, 'utf-8', found).next();
  if (!block) throw new FormatError('a block needs at least one field');
  for (const problem of found) report(problems, line, problem.severity, reasonOf(problem));
  return block;
}
