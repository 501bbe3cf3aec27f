import { existsSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { type Document, isSeq } from 'yaml';
import { describeError, UsageError, ValueError } from '../base/errors.js';
import { word } from '../i18n/message.js';
import { Trust } from '../relay/trust.js';
import { compileTrustList, type TrustList, type TrustRule, VERBS, type Verb } from '../relay/trust-list.js';
import { isSameRule } from '../relay/written-rules.js';
import { appendToList, editYaml, removeFromList } from './edit.js';
import { YamlFile } from './yaml-file.js';

/** The lists in a folder, or the one list that `path` is. */
export function trustFiles(path: string): string[] {
  try {
    if (!statSync(path).isDirectory()) return [path];
    // Editors keep their drafts under names that start with a dot.
    const names = readdirSync(path).filter((name) => /^[^.].*\.ya?ml$/i.test(name));
    return names.sort().map((name) => join(path, name));
  } catch (error) {
    throw new UsageError(`${path}: ${describeError(error)}`);
  }
}

export function loadTrust(paths: readonly string[]): Trust {
  return new Trust(paths.flatMap(trustFiles).map((file) => new YamlFile(file).read(compileTrustList)));
}

/** A node that has no trust folder yet trusts no one. */
export function loadNodeTrust(path: string): Trust {
  return loadTrust(existsSync(path) ? [path] : []);
}

/** A rule as a list has it, a bare URL spelt out. */
export interface ListedRule {
  file: string;
  verb: Verb;
  rule: TrustRule;
}

const spelt = (rule: string | TrustRule): TrustRule => (typeof rule === 'string' ? { url: rule } : rule);

function rulesIn(file: string, list: unknown): ListedRule[] {
  compileTrustList(list);
  return VERBS.flatMap((verb) =>
    ((list as TrustList | null)?.[verb] ?? []).map((rule) => ({ file, verb, rule: spelt(rule) })),
  );
}

/** The rules of all lists at `path`, as they now stand. */
export function listRules(path: string): ListedRule[] {
  const files = existsSync(path) ? trustFiles(path) : [];
  return files.flatMap((file) => new YamlFile(file).read((list) => rulesIn(file, list)));
}

export function checkRules(verb: Verb, rules: readonly (string | TrustRule)[]): void {
  try {
    compileTrustList({ [verb]: rules });
  } catch (error) {
    if (!(error instanceof ValueError)) throw error;
    const part = error.path[2] === 'key' ? 'the key ' : '';
    throw new UsageError(`the rule cannot be added: ${part}${word(error.reason)}`, { cause: error });
  }
}

/** Adds the rules that no list has yet. In a folder they go to `allowed.yaml`. */
export async function addRules(
  path: string,
  verb: Verb,
  rules: readonly (string | TrustRule)[],
): Promise<{ file: string; added: number }> {
  checkRules(verb, rules);
  const present = listRules(path).filter((listed) => listed.verb === verb);
  const fresh = rules.filter((rule) => !present.some((listed) => isSameRule(listed.rule, spelt(rule))));

  const isFile = existsSync(path) ? !statSync(path).isDirectory() : /\.ya?ml$/i.test(path);
  const file = isFile ? path : join(path, 'allowed.yaml');
  const items = fresh.map(spelt).map((rule) => (rule.url && Object.keys(rule).length === 1 ? rule.url : rule));
  if (items.length > 0) await editYaml(file, (document) => appendToList(document, verb, items), compileTrustList);
  return { file, added: items.length };
}

/** Takes the rules that pass `test` out of every list, and returns them. */
export async function removeRules(path: string, test: (listed: ListedRule) => boolean): Promise<ListedRule[]> {
  const removed: ListedRule[] = [];
  for (const file of new Set(listRules(path).flatMap((listed) => (test(listed) ? listed.file : [])))) {
    const edit = (document: Document) => VERBS.flatMap((verb) => removeFrom(document, file, verb, test));
    removed.push(...(await editYaml(file, edit, compileTrustList)));
  }
  return removed;
}

function removeFrom(document: Document, file: string, verb: Verb, test: (listed: ListedRule) => boolean): ListedRule[] {
  const rules = rulesIn(file, document.toJS()).filter((listed) => listed.verb === verb);
  const list = document.get(verb, true);
  for (const [index, listed] of [...rules.entries()].reverse()) {
    if (!test(listed)) continue;
    if (!isSeq(list)) throw new UsageError(`${file}: its ${verb} rules come from a YAML alias, so edit them by hand`);
    removeFromList(list, index);
  }
  return rules.filter(test);
}
