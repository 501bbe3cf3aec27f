/** Which of some texts an operator's pattern matches. It runs in a worker. */
export function matchTexts({ pattern, texts }: { pattern: string; texts: string[] }): boolean[] {
  const expression = new RegExp(pattern, 'im');
  return texts.map((text) => expression.test(text));
}
