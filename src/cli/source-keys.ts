import { hideCredentials } from '../base/url.js';

const SECRETS = ['auth', 'headers', 'proxy', 'command'];

/** A line for each of a source's keys, with no secrets. */
export function describeKeys(values: Record<string, unknown>): string[] {
  return Object.entries(values).map(([key, value]) => {
    if (value === undefined) return `  ${key}: (removed)`;
    if (SECRETS.includes(key)) return `  ${key}: (set)`;
    return `  ${key}: ${JSON.stringify(key === 'check' ? hideCredentials(String(value)) : value)}`;
  });
}
