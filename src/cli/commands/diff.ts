import { UsageError } from '../../base/errors.js';
import { truncate } from '../../base/text.js';
import { findSettings, loadSettings } from '../../config/settings.js';
import { toWallTime } from '../../formats/date/format.js';
import { type DiffLine, difference } from '../../formats/difference.js';
import { plural } from '../../i18n/numbers.js';
import { changesOf, type PageChange, requirePage } from '../../manage/page-history.js';
import { Store } from '../../store/store.js';
import type { ConfigOption } from '../setup.js';
import { print, printStyled, STYLES, say, table } from '../terminal.js';

const COLOURS = { '+': STYLES.green, '-': STYLES.red, ' ': STYLES.dim };

interface DiffOptions extends ConfigOption {
  list?: boolean;
  change?: number;
}

export async function diff(url: string, { config, list, change: number = 1 }: DiffOptions): Promise<void> {
  const settings = loadSettings(findSettings(config));
  const page = requirePage(settings, url);
  const store = await Store.visit(settings.data);
  const [changes, hasText] = [changesOf(store, page), store.texts.newest(page.id) !== undefined];
  store.close();
  if (changes.length === 0) {
    return say(
      hasText
        ? `${page.url} has not changed since its text was first stored.`
        : `No text of ${page.url} is stored, since this node has not checked it yet.`,
    );
  }

  const timeOf = ({ time }: PageChange) => toWallTime(time, settings.node.timezone);
  if (list)
    return print(
      table([
        ['CHANGE', 'SEEN', 'LINES', 'FIRST'],
        ...changes.map((item, index) => [index + 1, timeOf(item), ...summaryOf(item)]),
      ]),
    );
  const change = changes[number - 1];
  if (!change) throw new UsageError(`${plural(changes.length, 'change is', 'changes are')} stored; --list shows them`);
  say(`${page.url}, as seen at ${timeOf(change)} (${settings.node.timezone}):`);
  const lines = difference(change.before, change.after);
  for (const line of lines) printLine(line);
  if (lines.length === 0) say('Its date moved, and its text did not.');
}

function summaryOf({ before, after }: PageChange): string[] {
  const lines = difference(before, after, 0);
  const [added = [], removed = []] = ['+', '-'].map((sign) => lines.filter((line) => line?.sign === sign));
  const first = (added[0] ?? removed[0])?.pieces.map(({ text }) => text).join('');
  return [`+${added.length} -${removed.length}`, truncate(first ?? '', 60)];
}

function printLine(line: DiffLine | undefined): void {
  const { sign, pieces } = line ?? { sign: ' ', pieces: [{ text: '…', isChanged: false }] };
  const styled = pieces.map(
    ({ text, isChanged }) => [text, COLOURS[sign], ...(isChanged ? [STYLES.marked] : [])] as const,
  );
  printStyled([[`${sign} `, COLOURS[sign]], ...styled]);
}
