// A pattern such as `(?<place>^Lucky day$)` names a place by the line that is there now. The line that replaces it
// inherits the pattern, so it applies whatever the place says later. `(?<place2>…)` names the second line that matches.
import type { PageSource } from '../../../model/source.js';
import { isNoisy, type KnownLine, runsOf } from './lines.js';
import { ANY_TEXT } from './template.js';

type Rule = NonNullable<KnownLine['rule']>;

const PLACE = /^\(\?<place(\d*)>/;

export const namesPlace = (pattern: string): boolean => PLACE.test(pattern);

export const placePattern = (pattern: string, nth?: number): string => `(?<place${nth ?? ''}>${pattern})`;

/** The rules that the judge applies. Other `ignoreText` patterns have removed their lines before it runs. */
export function placeRulesOf({ ignoreText, countText }: Pick<PageSource, Rule['key']>): Rule[] {
  return [
    ...ignoreText.filter(namesPlace).map((pattern) => ({ key: 'ignoreText' as const, pattern })),
    ...countText.map((pattern) => ({ key: 'countText' as const, pattern })),
  ];
}

/** The rules that apply to none of the lines. */
export const unusedAmong = (rules: readonly Rule[], lines: readonly KnownLine[]): Rule[] =>
  rules.filter((rule) => !lines.some((line) => isSameRule(rule, line.rule)));

const isSameRule = (a: Rule, b: Rule | undefined) => a.key === b?.key && a.pattern === b.pattern;

/**
 * Gives each rule to the lines that it matches, and removes rules that are no longer in the settings.
 * A rule that names a place is not matched again while one of the `placed` lines has it.
 */
export function withRules(lines: readonly KnownLine[], rules: readonly Rule[], placed = lines): KnownLine[] {
  const given = new Map<KnownLine, Rule>();
  for (const rule of rules) {
    if (namesPlace(rule.pattern) && unusedAmong([rule], placed).length === 0) continue;
    const expression = new RegExp(rule.pattern, 'i');
    const nth = Number(PLACE.exec(rule.pattern)?.[1]);
    const matches = lines.filter(({ text }) => expression.test(text));
    const named = new Set(nth ? matches.slice(nth - 1, nth) : matches);
    // A muted list is one place, so `countText` unmutes all of it.
    const lists =
      rule.key === 'countText' ? mutedPlaces(lines).filter((list) => list.some((line) => named.has(line))) : [];
    for (const line of [...named, ...lists.flat()]) if (!given.has(line)) given.set(line, rule);
  }
  return lines.map((line) => {
    const rule = rules.find((rule) => isSameRule(rule, line.rule)) ?? given.get(line);
    return rule || line.rule ? { ...line, rule } : line;
  });
}

/** The muted lines, by place. A list that is replaced as a whole is one place, and any other line is one by itself. */
export function mutedPlaces(lines: readonly KnownLine[]): KnownLine[][] {
  return runsOf(lines).flatMap((run) => {
    const muted = run.filter((line) => isNoisy(line) && !line.rule);
    const isList = muted.length === run.length && muted.every(({ mark }) => mark?.frame === ANY_TEXT);
    return isList ? [muted] : muted.map((line) => [line]);
  });
}
