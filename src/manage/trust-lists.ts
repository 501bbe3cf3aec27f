// Writing rules to the trust lists, and taking them out.
import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { isSeq } from 'yaml';
import { UsageError, ValueError } from '../base/errors.js';
import { type ListedRule, listRules, rulesIn, spelt } from '../config/trust-files.js';
import { appendToList, removeFromList } from '../config/yaml/edit.js';
import type { YamlFile } from '../config/yaml/file.js';
import { msg } from '../i18n/message.js';
import { compileTrustList, type TrustRule, VERBS, type Verb } from '../relay/trust-list.js';
import { isSameRule } from '../relay/written-rules.js';
import { editYaml } from './edit-file.js';

export function checkRules(verb: Verb, rules: readonly (string | TrustRule)[]): void {
  try {
    compileTrustList({ [verb]: rules });
  } catch (error) {
    if (!(error instanceof ValueError)) throw error;
    throw new UsageError(msg(error.path[2] === 'key' ? 'rule-key-refused' : 'rule-refused', { reason: error.reason }));
  }
}

/** Adds the rules that no list has yet. In a folder they go to `allowed.yaml`. */
export async function addRules(path: string, verb: Verb, rules: readonly (string | TrustRule)[]) {
  checkRules(verb, rules);
  const missing = () => {
    const present = listRules(path).filter((listed) => listed.verb === verb);
    return rules.map(spelt).filter((rule) => !present.some((listed) => isSameRule(listed.rule, rule)));
  };
  const isFile = existsSync(path) ? !statSync(path).isDirectory() : /\.ya?ml$/i.test(path);
  const file = isFile ? path : join(path, 'allowed.yaml');
  // It looks again under the lock, since another edit may have added the same.
  const append = ({ document }: YamlFile) => {
    const items = missing().map((rule) => (rule.url && Object.keys(rule).length === 1 ? rule.url : rule));
    appendToList(document, verb, items);
    return items.length;
  };
  return { file, added: missing().length > 0 ? await editYaml(file, append, compileTrustList) : 0 };
}

/** Takes the rules that pass `test` out of every list, and returns them. */
export async function removeRules(path: string, test: (listed: ListedRule) => boolean): Promise<ListedRule[]> {
  const removed: ListedRule[] = [];
  for (const file of new Set(listRules(path).flatMap((listed) => (test(listed) ? listed.file : [])))) {
    const edit = (yaml: YamlFile) => VERBS.flatMap((verb) => removeFrom(yaml, verb, test));
    removed.push(...(await editYaml(file, edit, compileTrustList)));
  }
  return removed;
}

function removeFrom({ document, file }: YamlFile, verb: Verb, test: (listed: ListedRule) => boolean): ListedRule[] {
  const rules = rulesIn(file, document.toJS()).filter((listed) => listed.verb === verb);
  const list = document.get(verb, true);
  for (const [index, listed] of [...rules.entries()].reverse()) {
    if (!test(listed)) continue;
    if (!isSeq(list)) throw new UsageError(msg('from-alias', { what: `${file}: ${verb}` }));
    removeFromList(list, index);
  }
  return rules.filter(test);
}
