import { existsSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { describeError, UsageError, ValueError } from '../formats/errors.js';
import { Trust } from '../relay/trust.js';
import { compileTrustList, type TrustList, type TrustRule } from '../relay/trust-list.js';
import { appendToList, editYaml } from './edit.js';
import { YamlFile } from './yaml-file.js';

/** The lists in a folder, or the one list that `path` is. */
function trustFiles(path: string): string[] {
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

/** Adds the rules that no list has yet. In a folder they go to `allowed.yaml`. */
export function addAllowRules(path: string, rules: readonly (string | TrustRule)[]): { file: string; added: number } {
  for (const rule of rules) {
    try {
      compileTrustList({ allow: [rule] });
    } catch (error) {
      throw error instanceof ValueError ? new UsageError(`the rule cannot be added: ${error.reason}`) : error;
    }
  }
  const spelt = (rule: string | TrustRule) => (typeof rule === 'string' ? { url: rule } : rule);
  const present = (existsSync(path) ? trustFiles(path) : []).flatMap((file) =>
    new YamlFile(file).read((list) => compileTrustList(list) && ((list as TrustList | null)?.allow ?? [])),
  );
  const fresh = rules.filter((rule) => !present.some((other) => isDeepStrictEqual(spelt(other), spelt(rule))));

  const isFile = existsSync(path) ? !statSync(path).isDirectory() : /\.ya?ml$/i.test(path);
  const file = isFile ? path : join(path, 'allowed.yaml');
  if (fresh.length > 0) editYaml(file, (document) => appendToList(document, 'allow', fresh), compileTrustList);
  return { file, added: fresh.length };
}
