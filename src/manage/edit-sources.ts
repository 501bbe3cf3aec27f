import { isDeepStrictEqual } from 'node:util';
import type { Document } from 'yaml';
import { UsageError, ValueError } from '../base/errors.js';
import { editSettings } from '../config/edit-settings.js';
import { resolveSettings } from '../config/settings.js';
import { SourceItem } from '../config/source-items.js';
import { YamlFile } from '../config/yaml-file.js';
import type { Settings } from '../model/settings.js';
import type { Source } from '../model/source.js';
import { addressInId } from '../model/source-id.js';
import { notInSettings, sameAddress, withKnownScheme } from './stored-sources.js';

/** A source's address or a peer's name, as someone typed it; or a source's id. */
export type SourceChoice = string | { id: string };

type Values = Record<string, unknown>;

export function isChosen(
  choice: SourceChoice,
  settings: Settings,
  among: readonly Source[] = settings.sources,
): (source: Source) => boolean {
  if (typeof choice !== 'string') return ({ id }) => id === choice.id;
  const testFor = (typed: string) => {
    const matches = sameAddress(typed, settings);
    return ({ id, kind, name }: Source) => matches(addressInId(id)) || (kind === 'peer' && name === typed);
  };
  // A peer's default name is its host, which may be its whole address too.
  const isNamed = testFor(choice);
  const isKnown = (typed: string) =>
    among.filter(testFor(typed)).some((source) => typed === choice || !isNamed(source));
  return testFor(withKnownScheme(choice, isKnown));
}

/** A source's keys as the settings file now has them. */
export function writtenOf(settings: Settings, id: string): Values | undefined {
  const yaml = new YamlFile(settings.file);
  const item = yaml.read(() => itemsIn(yaml.document, settings)).find(({ source }) => source.id === id);
  return item && { ...item.written };
}

/** Takes sources out of the settings, and returns them with the keys that they had. Their data stays for a time. */
export async function removeSource(
  settings: Settings,
  choice: SourceChoice,
): Promise<(Source & { written: Values })[]> {
  let written: Values[] = [];
  const sources = await editChosen(settings, choice, (chosen) => {
    written = chosen.map((item) => ({ ...item.written }));
    for (const item of chosen.toReversed()) item.remove();
  });
  return sources.map((source, index) => ({ ...source, written: written[index] ?? {} }));
}

/**
 * Sets keys of a source, and deletes those whose value is undefined. If one of them no longer has its `expected`
 * value, someone has edited it meanwhile, and nothing is changed.
 */
export function setSource(
  settings: Settings,
  choice: SourceChoice,
  values: Values | ((written: Values, source: Source) => Values),
  expected?: Values,
): Promise<Source[]> {
  return editChosen(settings, choice, (chosen) => {
    for (const item of chosen) {
      const written: Values = { ...item.written };
      for (const [key, value] of Object.entries(typeof values === 'function' ? values(written, item.source) : values)) {
        if (key === 'url') throw new ValueError([key], 'is changed by hinad move, which keeps the history');
        if (key === 'command') throw new ValueError([key], 'runs a program, so only the settings file can set it');
        if (expected && !isDeepStrictEqual(written[key], expected[key]))
          throw new UsageError(`${key} has been edited in the settings file meanwhile, so nothing was changed`);
        if (value === undefined) item.delete(key);
        else item.set(key, value);
      }
    }
  });
}

const itemsIn = (document: Document, { file }: Settings) =>
  SourceItem.all(document, resolveSettings(document.toJS(), file));

function editChosen(settings: Settings, choice: SourceChoice, edit: (chosen: SourceItem[]) => void): Promise<Source[]> {
  const test = isChosen(choice, settings);
  return editSettings(settings.file, (document) => {
    const items = itemsIn(document, settings);
    const chosen = items.filter(({ source }) => test(source));
    if (chosen.length === 0)
      throw notInSettings(typeof choice === 'string' ? choice : addressInId(choice.id), settings);
    edit(chosen);
    const after = itemsIn(document, settings);
    const before = after.length < items.length ? items.filter((item) => !chosen.includes(item)) : items;
    for (const [index, item] of before.entries())
      if (!chosen.includes(item)) after[index]?.keepName(item.source, after[index].source);
    return chosen.map(({ source }) => source);
  });
}
