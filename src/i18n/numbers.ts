/** Gives `1,234,567`. `toLocaleString` would first load locale data, which takes longer than merging a small file. */
export const withCommas = (count: number): string => String(count).replace(/\B(?=(\d{3})+$)/g, ',');

/** `1 block`, `2 blocks`. */
export function plural(count: number, noun: string, nouns = `${noun}s`): string {
  return `${withCommas(count)} ${count === 1 ? noun : nouns}`;
}
