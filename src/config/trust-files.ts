import { existsSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { causeOf, UsageError } from '../base/errors.js';
import { at } from '../i18n/message.js';
import { Trust } from '../relay/trust.js';
import { compileTrustList, type TrustList, type TrustRule, VERBS, type Verb } from '../relay/trust-list.js';
import { asMapping } from './written.js';
import { YamlFile } from './yaml/file.js';

/** The trust lists at `path`, which is a folder of them or a single file. */
function trustFiles(path: string): string[] {
  try {
    if (!statSync(path).isDirectory()) return [path];
    // Editors keep their drafts under names that start with a dot.
    const names = readdirSync(path).filter((name) => /^[^.].*\.ya?ml$/i.test(name));
    return names.sort().map((name) => join(path, name));
  } catch (error) {
    throw new UsageError(at(path, causeOf(error)));
  }
}

/** A node may have no trust folder yet. It then trusts no one. */
export const nodeTrustFiles = (path: string): string[] => (existsSync(path) ? trustFiles(path) : []);

export function loadTrust(paths: readonly string[]): Trust {
  return new Trust(paths.flatMap(trustFiles).map((file) => new YamlFile(file).read(compileTrustList)));
}

export const loadNodeTrust = (path: string): Trust => loadTrust(nodeTrustFiles(path));

/** A rule, with the file and the list that it is in. */
export interface ListedRule {
  file: string;
  verb: Verb;
  rule: TrustRule;
}

export function rulesIn(file: string, list: unknown): ListedRule[] {
  compileTrustList(list);
  return VERBS.flatMap((verb) =>
    ((list as TrustList | null)?.[verb] ?? []).map((rule) => ({ file, verb, rule: asMapping(rule) })),
  );
}

/** Reads the rules of all trust lists at `path`. */
export function listRules(path: string): ListedRule[] {
  return nodeTrustFiles(path).flatMap((file) => new YamlFile(file).read((list) => rulesIn(file, list)));
}
