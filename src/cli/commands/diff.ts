import { UsageError } from '../../base/errors.js';
import { truncate } from '../../base/text.js';
import { hideCredentials } from '../../base/url.js';
import { toWallTime } from '../../formats/date/format.js';
import { type DiffLine, difference } from '../../formats/difference.js';
import { plural } from '../../i18n/numbers.js';
import { pagesNamed } from '../../manage/choose.js';
import { handleOn } from '../../manage/handle.js';
import { changeRecord, changesOf, linesOf } from '../../manage/page-history.js';
import { type NodeView, withStore } from '../../node/inspect.js';
import type { PageChange } from '../../sources/page/changes.js';
import { type ConfigOption, settingsOf, suggest } from '../setup.js';
import { print, printJson, printStyled, STYLES, say, table } from '../terminal.js';

const COLOURS = { '+': STYLES.green, '-': STYLES.red, ' ': STYLES.dim };

interface DiffOptions extends ConfigOption {
  list?: boolean;
  json?: boolean;
  change?: number;
}

export async function diff(url: string, options: DiffOptions): Promise<void> {
  const settings = settingsOf(options);
  const { list, json, change: number } = options;
  // A live list's pages are known only from the store.
  const amongAll = ({ states }: NodeView) => {
    const sources = states.all.map(({ source }) => source);
    return pagesNamed(url, settings, sources)[0];
  };
  const page = pagesNamed(url, settings)[0] ?? (await handleOn(settings).read(amongAll));
  if (!page) throw new UsageError(`${hideCredentials(url)} is not among the pages in ${settings.file}`);
  const { changes, hasText } = await withStore(settings.data, (store) => ({
    changes: changesOf(store, page),
    hasText: linesOf(store, page).isStored,
  }));
  if (json && !number) return printJson({ changes: changes.map(changeRecord) });
  const change = changes[(number ?? 1) - 1];
  if (json && change) return printJson({ changes: [changeRecord(change)] });
  if (changes.length === 0 && !json) {
    return say(
      hasText
        ? `${page.url} has not changed in this node's own checks. For a change that a peer found, first run: ${suggest(['refresh', page.url], options)}`
        : `No text of ${page.url} is stored, since this node has not checked it yet.`,
    );
  }

  const timeOf = ({ time }: PageChange) => toWallTime(time, settings.node.timezone);
  if (list) {
    const rows = changes.map((item, index) => [index + 1, timeOf(item), ...summaryOf(item)]);
    return print(table([['CHANGE', 'SEEN', 'LINES', 'FIRST'], ...rows]));
  }
  if (!change) throw new UsageError(`${plural(changes.length, 'change is', 'changes are')} stored; --list shows them`);
  say(`${page.url}, as seen at ${timeOf(change)} (${settings.node.timezone}):`);
  const lines = difference(change.before, change.after);
  for (const line of lines) printLine(line);
  if (lines.length === 0) say('Its date moved, and its text did not.');
}

function summaryOf(change: PageChange): string[] {
  const { added, removed } = changeRecord(change);
  return [`+${added.length} -${removed.length}`, truncate(added[0] ?? removed[0] ?? '', 60)];
}

function printLine(line: DiffLine | undefined): void {
  const { sign, pieces } = line ?? { sign: ' ', pieces: [{ text: '…', isChanged: false }] };
  const styled = pieces.map(
    ({ text, isChanged }) => [text, COLOURS[sign], ...(isChanged ? [STYLES.marked] : [])] as const,
  );
  printStyled([[`${sign} `, COLOURS[sign]], ...styled]);
}
