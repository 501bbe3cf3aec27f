export const QUOTE_STAR = 'a value that starts with * needs quotes around it';

const BARE_ITEM = /^( *)- +(?![\w-]+:\s|[{[&#-])\S/;
const indentOf = (line: string) => line.search(/[^ ]/);

/** Each is tried on a line and the one before it. No cure quotes the line, which may hold a password. */
const SLIPS: [test: (line: string, before: string) => boolean, cure: string][] = [
  [(line) => /^[ -]*\u3000/.test(line), 'the line is indented with a full-width space; use ordinary spaces'],
  [(line) => /^ *\t/.test(line), 'the line is indented with a tab; use spaces'],
  [(line) => /(^[ -]*|[{,] *)[a-z][\w-]* ?：/i.test(line), 'the colon after the key is full-width (：); write ": "'],
  [(line) => /^ *[－ー―‐−・]\s*\w/.test(line), 'an item of a list starts with "- ", in half-width characters'],
  [
    (line, before) =>
      /^ +[\w-]+:(\s|$)/.test(line) && indentOf(line) > (BARE_ITEM.exec(before)?.[1]?.length ?? line.length),
    'a key cannot stand under a bare address; write "- url: ADDRESS" on the line above, with this key under url',
  ],
  [
    (line, before) =>
      /^ *- /.test(line) && /^[ -]*[\w-]+: +\[[^#]*\] *(#.*)?$/.test(before) && indentOf(line) >= indentOf(before),
    'an item cannot stand under a list in brackets; delete the [] after the key above, or put the item inside them',
  ],
  [
    (line) => /^ *(- +)?[a-z]+:(?!\/\/)[^\s]/i.test(line) && !/^ *- +(feed|file):/i.test(line),
    'a colon after a key needs a space after it',
  ],
  [(line) => /^[^#"']*[:-] +\*(?![\w-]+\s*$)/.test(line), QUOTE_STAR],
];

/** The usual slip behind a mistake at a line. YAML often notices one a line early or late. */
export function findSlip(text: string, line: number): { line: number; cure: string } | undefined {
  const lines = text
    .split('\n')
    .map((content, index) => ({ content, number: index + 1 }))
    .filter(({ content }) => !/^\s*(#|$)/.test(content));
  const at = lines.findIndex(({ number }) => number >= line);
  for (const index of at < 0 ? [lines.length - 1] : [at, at + 1, at - 1]) {
    const { content, number } = lines[index] ?? { content: '', number: 0 };
    const cure = SLIPS.find(([test]) =>
      test(content.slice(0, 1000), lines[index - 1]?.content.slice(0, 1000) ?? ''),
    )?.[1];
    if (cure) return { line: number, cure };
  }
  return undefined;
}
