import { once } from 'node:events';
import { HinadError, UsageError } from '../base/errors.js';
import { find, type Text, word } from '../i18n/message.js';
import { plural, withCommas } from '../i18n/numbers.js';

let isProgressShown = false;
let progressShownAt = 0;

/** Control characters in a stranger's text could control the terminal, so they become spaces. */
const withoutControls = (text: string) => text.replace(/[^\P{Cc}\n]/gu, ' ');

function clearProgress(): void {
  if (isProgressShown) process.stderr.write('\r\x1b[K');
  isProgressShown = false;
}

/** Prints a message for the user, on standard error. */
export function say(message: string): void {
  clearProgress();
  process.stderr.write(`${withoutControls(message)}\n`);
}

export function warn(warnings: readonly Text[]): void {
  for (const warning of warnings) say(`Warning: ${word(warning)}`);
}

/** Reports that one input failed. The command continues, and exits with status 1. */
export function fail(message: string): void {
  say(message);
  process.exitCode = 1;
}

/** Asks at the terminal, and throws unless the answer is yes. `verb` names the change in the error. */
export async function confirmOrThrow(question: string, verb: string): Promise<void> {
  if (!process.stdin.isTTY)
    throw new UsageError(`there is no terminal to ask at, so nothing was changed. To ${verb}, add --yes.`);
  const { createInterface } = await import('node:readline');
  clearProgress();
  process.stderr.write(`${withoutControls(question)} [y/N] `);
  const lines = createInterface({ input: process.stdin });
  const { value = '' } = await lines[Symbol.asyncIterator]().next();
  lines.close();
  // A Japanese input method gives full-width letters.
  if (!/^y(es)?$/i.test(value.normalize('NFKC').trim())) throw new HinadError(`not ${verb}ed. Nothing was changed.`);
}

/** Prints the command's result, on standard output. */
export function print(text: string): void {
  clearProgress();
  process.stdout.write(`${withoutControls(text)}\n`);
}

/** The terminal's escape codes (SGR) for each style. */
export const STYLES = { red: '31', green: '32', dim: '2', marked: '7' };

/** Prints one line of the result. Each piece gets its styles if the terminal has colours. */
export function printStyled(pieces: readonly (readonly [text: string, ...styles: string[]])[]): void {
  const hasColours = process.env.FORCE_COLOR
    ? process.env.FORCE_COLOR !== '0'
    : process.stdout.isTTY && process.stdout.hasColors();
  const styled = pieces.map(([text, ...styles]) =>
    hasColours && styles.length > 0
      ? `\x1b[${styles.join(';')}m${withoutControls(text)}\x1b[0m`
      : withoutControls(text),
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

/** Shows a progress line, which the next output replaces. Nothing is shown if standard error is not a terminal. */
export function showProgress(message: string): void {
  if (!process.stderr.isTTY || (isProgressShown && performance.now() - progressShownAt < 50)) return;
  // A character outside ASCII may be two columns wide, and a line that wraps could not be erased.
  const room = Math.floor(((process.stderr.columns || 80) - 1) / (/^[ -~]*$/.test(message) ? 1 : 2));
  process.stderr.write(`\r\x1b[K${withoutControls(message).slice(0, room)}`);
  [isProgressShown, progressShownAt] = [true, performance.now()];
}

/** Like `showProgress`, for work that may take minutes. With no terminal, it prints a line every two seconds. */
export function longProgress(): (message: string) => void {
  let saidAt = performance.now();
  return (message) => {
    if (process.stderr.isTTY) return showProgress(message);
    if (performance.now() - saidAt < 2000) return;
    say(message);
    saidAt = performance.now();
  };
}

/** Aligns the columns. Only the last may hold wide characters, since widths are counted in code units. */
export function table(rows: readonly (readonly (string | number)[])[]): string {
  const widths: number[] = [];
  for (const row of rows) {
    for (const [column, cell] of row.entries()) widths[column] = Math.max(widths[column] ?? 0, String(cell).length);
  }
  const line = (row: (typeof rows)[number]) =>
    row.map((cell, column) => String(cell).padEnd(widths[column] ?? 0)).join('  ');
  return rows.map((row) => line(row).trimEnd()).join('\n');
}

/** Formats counts as `2 expired, 1 untrusted`. */
export function listCounts(counts: Record<string, number>): string {
  return Object.entries(counts)
    .map(([name, count]) => `${withCommas(count)} ${name}`)
    .join(', ');
}

/**
 * Says why some blocks are not published. It is normal for a friend to relay our own blocks back, so those are not
 * listed as dropped, unless `notes` say that a peer has the same `node.url` as this node.
 */
export function describeDrops(dropped: Record<string, number>, notes: readonly Text[]): string {
  const isUrlShared = notes.some((note) => find(note, 'same-node-url'));
  const { own, ...others } = dropped;
  const counts = listCounts(isUrlShared ? dropped : others);
  const relayedBack = own && !isUrlShared && `${plural(own, 'block is', 'blocks are')} our own, relayed back`;
  return [counts && `dropped: ${counts}`, relayedBack].filter(Boolean).join('; ');
}
