/** Something wrong with one place in a file. An error costs a record; a warning costs at most a value. */
export interface Problem {
  line: number;
  severity: 'error' | 'warning';
  message: string;
}

/** The first few problems of a source's file, for its status. */
export const notesOn = (problems: readonly Problem[]): string[] =>
  problems.slice(0, 3).map(({ line, message }) => `line ${line}: ${message}`);

const MAX_PROBLEMS = 1000;

/** Adds a problem, unless the list is full: a hostile file must not fill the memory with complaints. */
export function report(problems: Problem[], line: number, severity: Problem['severity'], message: string): void {
  if (problems.length < MAX_PROBLEMS) problems.push({ line, severity, message });
  else if (problems.length === MAX_PROBLEMS) {
    problems.push({ line, severity, message: `problems after the first ${MAX_PROBLEMS} are not listed` });
  }
}
