// Writing rules to the trust lists, and taking them out.
import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { isMap, isSeq } from 'yaml';
import { UsageError, ValueError } from '../base/errors.js';
import { type ListedRule, listRules, rulesIn } from '../config/trust-files.js';
import { asMapping } from '../config/written.js';
import { appendToList, removeFromList, updatedNode } from '../config/yaml/edit.js';
import type { YamlFile } from '../config/yaml/file.js';
import { msg } from '../i18n/message.js';
import { compileTrustList, type TrustRule, VERBS, type Verb } from '../relay/trust-list.js';
import { isSameRule, itemsIn } from '../relay/written-rules.js';
import { editYaml } from './edit-file.js';

/** Throws if a rule is not valid. */
export function checkRules(verb: Verb, rules: readonly (string | TrustRule)[]): void {
  try {
    compileTrustList({ [verb]: rules });
  } catch (error) {
    if (!(error instanceof ValueError)) throw error;
    throw new UsageError(msg(error.path[2] === 'key' ? 'rule-key-refused' : 'rule-refused', { reason: error.reason }));
  }
}

/** Adds the rules that no list has yet. If `path` is a folder, they go to its `allowed.yaml`. */
export async function addRules(path: string, verb: Verb, rules: readonly (string | TrustRule)[]) {
  checkRules(verb, rules);
  const missing = () => {
    const present = listRules(path).filter((listed) => listed.verb === verb);
    return rules.map(asMapping).filter((rule) => !present.some((listed) => isSameRule(listed.rule, rule)));
  };
  const isFile = existsSync(path) ? !statSync(path).isDirectory() : /\.ya?ml$/i.test(path);
  const file = isFile ? path : join(path, 'allowed.yaml');
  // The lists are read again under the lock, since another edit may have added the same rules.
  const append = ({ document }: YamlFile) => {
    const items = missing().map((rule) => (rule.url && Object.keys(rule).length === 1 ? rule.url : rule));
    appendToList(document, verb, items);
    return items.length;
  };
  return { file, added: missing().length > 0 ? await editYaml(file, append, compileTrustList) : 0 };
}

/** Returns false to remove a rule, a list of names to replace its `via`, or undefined to leave it unchanged. */
export type RuleEdit = (listed: ListedRule) => false | string[] | undefined;

/** Edits the rules of every list, and returns the changed ones as they were before. */
export async function editRules(path: string, edit: RuleEdit): Promise<ListedRule[]> {
  const edited: ListedRule[] = [];
  for (const file of new Set(listRules(path).flatMap((listed) => (edit(listed) === undefined ? [] : listed.file)))) {
    const editFile = (yaml: YamlFile) => VERBS.flatMap((verb) => editList(yaml, verb, edit));
    edited.push(...(await editYaml(file, editFile, compileTrustList)));
  }
  return edited;
}

/** Takes the rules that pass `test` out of every list, and returns them. */
export const removeRules = (path: string, test: (listed: ListedRule) => boolean): Promise<ListedRule[]> =>
  editRules(path, (listed) => (test(listed) ? false : undefined));

/** Renames a peer under `via` in every rule. */
export function renameInRules(path: string, from: string, to: string): Promise<ListedRule[]> {
  return editRules(path, ({ rule }) => {
    const via = itemsIn(rule.via);
    return via.includes(from) ? [...new Set(via.map((name) => (name === from ? to : name)))] : undefined;
  });
}

function editList({ document, file }: YamlFile, verb: Verb, edit: RuleEdit): ListedRule[] {
  const rules = rulesIn(file, document.toJS()).filter((listed) => listed.verb === verb);
  const list = document.get(verb, true);
  for (const [index, listed] of [...rules.entries()].reverse()) {
    const [via, item] = [edit(listed), isSeq(list) && list.items[index]];
    if (via === undefined) continue;
    if (!isSeq(list) || (via && !isMap(item))) throw new UsageError(msg('from-alias', { what: `${file}: ${verb}` }));
    if (!via) removeFromList(list, index);
    else if (isMap(item)) {
      const value = Array.isArray(listed.rule.via) || via.length > 1 ? via : via[0];
      item.set('via', updatedNode(document, item.get('via', true), value));
    }
  }
  return rules.filter((listed) => edit(listed) !== undefined);
}
