// The tasks that a worker thread runs. Each is loaded at first use, so that a node with no feeds loads no XML parser.

import { FormatError, HinadError, LimitError } from '../base/errors.js';
import type { Text } from '../i18n/message.js';

const TASKS = {
  readPage: async () => (await import('./page/read.js')).readPage,
  dateOfFile: async () => (await import('./page/file-date.js')).dateOfFile,
  findFeed: async () => (await import('./discover.js')).findFeed,
  findAntennaLinks: async () => (await import('./discover.js')).findAntennaLinks,
  readList: async () => (await import('./feed/parse.js')).readList,
  findPages: async () => (await import('./feed/parse.js')).findPages,
  summariseFeed: async () => (await import('./feed/parse.js')).summariseFeed,
  matchTexts: async () => (await import('./match.js')).matchTexts,
  updateFeed: async () => (await import('./feed/update.js')).updateFeed,
};

export type Tasks = { [Name in keyof typeof TASKS]: Awaited<ReturnType<(typeof TASKS)[Name]>> };

/** An error loses its class between threads, so a `HinadError` is sent as data. */
export type Reply = { value: unknown } | { fault: 'format' | 'limit' | 'other'; text: Text };

export default async function runTask({ name, input }: { name: keyof Tasks; input: never }): Promise<Reply> {
  try {
    return { value: (await TASKS[name]())(input) };
  } catch (error) {
    if (!(error instanceof HinadError)) throw error;
    const fault = error instanceof FormatError ? 'format' : error instanceof LimitError ? 'limit' : 'other';
    return { fault, text: error.text };
  }
}
