import { InvalidArgumentError, Option } from 'commander';
import { UsageError } from '../base/errors.js';
import { parseSize } from '../base/units.js';
import { hideCredentials, isWebUrl } from '../base/url.js';
import { parseDate } from '../formats/date/parse.js';
import { msg } from '../i18n/message.js';
import { type Access, accessOf } from '../model/access.js';

function refuse(message: string): never {
  throw new InvalidArgumentError(message);
}

export const dateArgument = (text: string): number =>
  parseDate(text) ?? refuse('Give a date such as 2026-12-21T04:00:00Z.');

export const sizeArgument = (text: string): number => parseSize(text) ?? refuse('Give a size such as 512MiB.');

export const urlArgument = (text: string): string =>
  isWebUrl(text) ? text : refuse('Give a full http or https address.');

export const countArgument = (text: string): number =>
  /^[1-9]\d*$/.test(text) ? Number(text) : refuse('Give a whole number from 1.');

export const repeatable = (value: string, earlier: string[] = []): string[] => [...earlier, value];

export function keyValueArgument(text: string, earlier: Record<string, string> = {}): Record<string, string> {
  const [, key = refuse('Give KEY=VALUE.'), value = ''] = /^([\w-]+)=(.*)$/s.exec(text) ?? [];
  return { ...earlier, [key]: value };
}

/** An option that takes one of `values`, in any letter case. The first is the default. */
export function choiceOption(flags: string, description: string, values: readonly string[]): Option {
  const choose = (text: string) =>
    values.find((value) => value === text.toLowerCase()) ?? refuse(`Give one of ${values.join(', ')}.`);
  return new Option(flags, description).choices(values).argParser(choose).default(values[0]);
}

/** A file or URL from the command line. */
export function inputArgument(text: string): Access {
  const access = accessOf(text, '.');
  if (access) return access;
  throw new UsageError(msg('not-path-or-address', { address: hideCredentials(text) }));
}
