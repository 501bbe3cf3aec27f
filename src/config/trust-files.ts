import { existsSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { causeOf, UsageError } from '../base/errors.js';
import { at } from '../i18n/message.js';
import { Trust } from '../relay/trust.js';
import { compileTrustList, type TrustList, type TrustRule, VERBS, type Verb } from '../relay/trust-list.js';
import { YamlFile } from './yaml/file.js';

/** The lists in a folder, or the one list that `path` is. */
export function trustFiles(path: string): string[] {
  try {
    if (!statSync(path).isDirectory()) return [path];
    // Editors keep their drafts under names that start with a dot.
    const names = readdirSync(path).filter((name) => /^[^.].*\.ya?ml$/i.test(name));
    return names.sort().map((name) => join(path, name));
  } catch (error) {
    throw new UsageError(at(path, causeOf(error)));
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

export const spelt = (rule: string | TrustRule): TrustRule => (typeof rule === 'string' ? { url: rule } : rule);

export function rulesIn(file: string, list: unknown): ListedRule[] {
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
