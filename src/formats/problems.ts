import { msg, type Text, word } from '../i18n/message.js';

/** A problem at one line of a file. An error loses a record, and a warning loses at most a value. */
export interface Problem {
  line: number;
  severity: 'error' | 'warning';
  message: string;
}

/**
 * The translatable text is kept outside the problem, since the library and `hinad check --json` expose all its fields.
 */
const texts = new WeakMap<Problem, Text>();

export function problemAt(line: number, severity: Problem['severity'], text: Text): Problem {
  const problem = { line, severity, message: word(text) };
  texts.set(problem, text);
  return problem;
}

export const reasonOf = (problem: Problem): Text => texts.get(problem) ?? problem.message;

/** Formats `file:line` for a message. */
export const placeIn = (label: string, line?: number): string => (line ? `${label}:${line}` : label);

/** The first few problems of a source's file, for its status. */
export const notesOn = (problems: readonly Problem[]): Text[] =>
  problems.slice(0, 3).map((problem) => msg('on-line', { line: problem.line, reason: reasonOf(problem) }));

const MAX_PROBLEMS = 1000;

/** Adds a problem unless the list is full, so that a hostile file cannot fill the memory with problems. */
export function report(problems: Problem[], line: number, severity: Problem['severity'], text: Text): void {
  if (problems.length < MAX_PROBLEMS) problems.push(problemAt(line, severity, text));
  else if (problems.length === MAX_PROBLEMS) {
    problems.push({ line, severity, message: `problems after the first ${MAX_PROBLEMS} are not listed` });
  }
}
