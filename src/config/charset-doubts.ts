import { existsSync, readFileSync } from 'node:fs';
import { decodeText } from '../formats/charset/decode.js';
import type { Problem } from '../formats/problems.js';
import type { Settings } from '../model/settings.js';
import { nodeTrustFiles } from './trust-files.js';

export type FileProblem = Problem & { file: string };

/** The settings file and the trust lists. */
export const filesOf = ({ file, trust }: Settings): string[] => [file, ...nodeTrustFiles(trust)];

/** A warning for each file whose charset is a doubtful guess. */
export function charsetDoubts(files: readonly string[]): FileProblem[] {
  return files.flatMap((file) => {
    const doubt = existsSync(file) && decodeText(readFileSync(file)).doubt;
    return doubt ? [{ ...doubt, file, message: `${doubt.message}; save it as UTF-8` }] : [];
  });
}

export function charsetWarnings(settings: Settings): string[] {
  return charsetDoubts(filesOf(settings)).map(({ file, line, message }) => `${file}:${line}: ${message}`);
}
