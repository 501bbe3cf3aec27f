import type { Code } from '../../i18n/message.js';

const BARE_ITEM = /^( *)- +(?![\w-]+:\s|[{[&#-])\S/;
const indentOf = (line: string) => line.search(/[^ ]/);

/** Each test gets a line and the one before it. No advice quotes the line, since it may hold a password. */
const TYPOS: [test: (line: string, before: string) => boolean, advice: Code][] = [
  [(line) => /^[ -]*\u3000/.test(line), 'wide-indent'],
  [(line) => /^ *\t/.test(line), 'tab-indent'],
  [(line) => /(^[ -]*|[{,] *)[a-z][\w-]* ?：/i.test(line), 'wide-colon'],
  [(line) => /^ *[－ー―‐−・]\s*\w/.test(line), 'wide-dash'],
  [
    (line, before) =>
      /^ +[\w-]+:(\s|$)/.test(line) && indentOf(line) > (BARE_ITEM.exec(before)?.[1]?.length ?? line.length),
    'key-under-address',
  ],
  [
    (line, before) =>
      /^ *- /.test(line) && /^[ -]*[\w-]+: +\[[^#]*\] *(#.*)?$/.test(before) && indentOf(line) >= indentOf(before),
    'item-under-brackets',
  ],
  [(line) => /^ *(- +)?[a-z]+:(?!\/\/)[^\s]/i.test(line) && !/^ *- +(feed|file):/i.test(line), 'colon-needs-space'],
  [(line) => /^[^#"']*[:-] +\*(?![\w-]+\s*$)/.test(line), 'quote-star'],
];

/** Looks for a common typo that explains an error at a line. YAML often reports one a line early or late. */
export function findTypo(text: string, line: number): { line: number; advice: Code } | undefined {
  const lines = text
    .split('\n')
    .map((content, index) => ({ content, number: index + 1 }))
    .filter(({ content }) => !/^\s*(#|$)/.test(content));
  const at = lines.findIndex(({ number }) => number >= line);
  for (const index of at < 0 ? [lines.length - 1] : [at, at + 1, at - 1]) {
    const { content, number } = lines[index] ?? { content: '', number: 0 };
    const advice = TYPOS.find(([test]) =>
      test(content.slice(0, 1000), lines[index - 1]?.content.slice(0, 1000) ?? ''),
    )?.[1];
    if (advice) return { line: number, advice };
  }
  return undefined;
}
