import { once } from 'node:events';
import { HinadError, UsageError } from '../base/errors.js';
import { type Text, word } from '../i18n/message.js';
import { withCommas } from '../i18n/numbers.js';

let isProgressShown = false;
let progressShownAt = 0;

/** Other people's text must not be able to steer the terminal. */
const harmless = (text: string) => text.replace(/[^\P{Cc}\n]/gu, ' ');

function clearProgress(): void {
  if (isProgressShown) process.stderr.write('\r\x1b[K');
  isProgressShown = false;
}

/** A message for the person, on standard error. */
export function say(message: string): void {
  clearProgress();
  process.stderr.write(`${harmless(message)}\n`);
}

export function warn(warnings: readonly Text[]): void {
  for (const warning of warnings) say(`Warning: ${word(warning)}`);
}

/** Says that one input failed. The command goes on, and ends with status 1. */
export function fail(message: string): void {
  say(message);
  process.exitCode = 1;
}

/** Throws unless the person at the terminal agrees to a change, which `verb` names. */
export async function askLeave(question: string, verb: string): Promise<void> {
  if (!process.stdin.isTTY)
    throw new UsageError(`there is no terminal to ask at, so nothing was changed. To ${verb}, add --yes.`);
  if (!(await confirm(question))) throw new HinadError(`not ${verb}ed. Nothing was changed.`);
}

/** Asks at the terminal. Anything but a yes is a no, and so is the end of input. */
async function confirm(question: string): Promise<boolean> {
  const { createInterface } = await import('node:readline');
  clearProgress();
  process.stderr.write(`${harmless(question)} [y/N] `);
  const lines = createInterface({ input: process.stdin });
  const { value = '' } = await lines[Symbol.asyncIterator]().next();
  lines.close();
  // A Japanese input method gives full-width letters.
  return /^y(es)?$/i.test(value.normalize('NFKC').trim());
}

/** The command's result, on standard output. */
export function print(text: string): void {
  clearProgress();
  process.stdout.write(`${harmless(text)}\n`);
}

/** SGR codes. */
export const STYLES = { red: '31', green: '32', dim: '2', marked: '7' };

/** A line of the result, in pieces that a terminal shows in their styles. */
export function printStyled(pieces: readonly (readonly [text: string, ...styles: string[]])[]): void {
  const hasColours = process.env.FORCE_COLOR
    ? process.env.FORCE_COLOR !== '0'
    : process.stdout.isTTY && process.stdout.hasColors();
  const styled = pieces.map(([text, ...styles]) =>
    hasColours && styles.length > 0 ? `\x1b[${styles.join(';')}m${harmless(text)}\x1b[0m` : harmless(text),
  );
  clearProgress();
  process.stdout.write(`${styled.join('')}\n`);
}

export function printJson(value: unknown): void {
  print(JSON.stringify(value, null, 2).replace(/[\x7f-\x9f]/g, (char) => `\\u00${char.charCodeAt(0).toString(16)}`));
}

export async function printBytes(chunks: Iterable<Buffer>): Promise<void> {
  clearProgress();
  for (const chunk of chunks) if (!process.stdout.write(chunk)) await once(process.stdout, 'drain');
}

/** One line that the next replaces. Only a terminal gets it. */
export function showProgress(message: string): void {
  if (!process.stderr.isTTY || (isProgressShown && performance.now() - progressShownAt < 50)) return;
  const room = Math.floor(((process.stderr.columns || 80) - 1) / (/^[ -~]*$/.test(message) ? 1 : 2));
  process.stderr.write(`\r\x1b[K${harmless(message).slice(0, room)}`);
  [isProgressShown, progressShownAt] = [true, performance.now()];
}

/** The same for work that a person waits for. With no terminal, it is a line of its own every two seconds. */
export function longProgress(): (message: string) => void {
  let saidAt = performance.now();
  return (message) => {
    if (process.stderr.isTTY) return showProgress(message);
    if (performance.now() - saidAt < 2000) return;
    say(message);
    saidAt = performance.now();
  };
}

/** Lines up all columns but the last, which is the place for text of any width. */
export function table(rows: readonly (readonly (string | number)[])[]): string {
  const widths: number[] = [];
  for (const row of rows) {
    for (const [column, cell] of row.entries()) widths[column] = Math.max(widths[column] ?? 0, String(cell).length);
  }
  const line = (row: (typeof rows)[number]) =>
    row.map((cell, column) => String(cell).padEnd(widths[column] ?? 0)).join('  ');
  return rows.map((row) => line(row).trimEnd()).join('\n');
}

/** `2 expired, 1 untrusted`. */
export function listCounts(counts: Record<string, number>): string {
  return Object.entries(counts)
    .map(([name, count]) => `${withCommas(count)} ${name}`)
    .join(', ');
}
