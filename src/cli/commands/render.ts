import { statSync } from 'node:fs';
import { extname, join } from 'node:path';
import { failAt, UsageError } from '../../base/errors.js';
import { replaceFile } from '../../base/replace-file.js';
import { plural } from '../../i18n/numbers.js';
import type { Variables } from '../../model/source.js';
import { inspect } from '../../node/inspect.js';
import type { Edition } from '../../publish/edition.js';
import { type Member, membersByFolder, membersOf, unreadOnly } from '../../publish/planet/members.js';
import { FEED_INDEX, STANDALONE_PAGE, standalonePage, standaloneSite } from '../../publish/web/standalone.js';
import { Theme } from '../../publish/web/theme.js';
import type { Store } from '../../store/store.js';
import { fetchFeedList } from '../feed-list.js';
import { type ConfigOption, loadSetup, warnOfLeftOut } from '../setup.js';
import { printBytes, say } from '../terminal.js';

interface RenderOptions extends ConfigOption {
  template?: string;
  indexTemplate?: string;
  define?: Variables;
  folder?: string;
  jobs?: number;
  out?: string;
  unread?: boolean;
  markRead?: boolean;
}

export async function render(input: string | undefined, options: RenderOptions): Promise<void> {
  if (input === undefined)
    return inspect(
      loadSetup(options),
      ({ edition, states, store }) => {
        warnOfLeftOut(states.all);
        return renderStore(edition, store, options);
      },
      'feed',
    );
  if (options.unread || options.markRead)
    throw new UsageError('--unread and --mark-read work on the store, so give no list');
  const edition = await fetchFeedList(input, options.jobs);
  await write(edition, inFolder(membersOf(edition), options.folder), options);
}

async function renderStore(edition: Edition, store: Store, options: RenderOptions): Promise<void> {
  const [members, entryLog] = [inFolder(membersOf(edition), options.folder), store.entryLog('read')];
  if (!members.some(({ feed }) => feed))
    say('The store holds no feed yet, private ones aside. `hinad sync` fetches those in the settings.');
  await write(edition, options.unread ? await unreadOnly(members, entryLog) : members, options);

  // Entries are marked read only after the pages are written, or a full disk would lose them.
  for (const { source, feed, posts } of options.markRead ? members : []) {
    const shown = posts.map(({ entry }) => entry.key);
    await entryLog.add(source.id, shown);
    await entryLog.prune(source.id, feed?.entries.map(({ key }) => key) ?? []);
  }
}

function inFolder(members: Member[], folder: string | undefined): Member[] {
  const byFolder = new Map(membersByFolder(members));
  const [inside, folders] = [folder === undefined ? members : byFolder.get(folder), [...byFolder.keys()]];
  if (inside) return inside;
  throw new UsageError(
    `there is no folder ${folder}; ${folders.length > 0 ? `there are ${folders.join(', ')}` : 'no feed is in one'}`,
  );
}

async function write(
  edition: Edition,
  members: Member[],
  { template, indexTemplate, define = {}, out }: RenderOptions,
): Promise<void> {
  const theme = new Theme(edition.settings.node, edition.settings.templates);
  if (template) theme.replace(STANDALONE_PAGE, template);
  if (indexTemplate) theme.replace(FEED_INDEX, indexTemplate);
  const job = { edition, theme, members, variables: define };
  if (out === undefined) return printBytes([Buffer.from(standalonePage(job))]);

  const isFolder =
    statSync(out, { throwIfNoEntry: false })?.isDirectory() ?? (out.endsWith('/') || extname(out) === '');
  const files = isFolder
    ? standaloneSite(job).map(([name, html]) => [join(out, name), html] as const)
    : [[out, standalonePage(job)] as const];
  for (const [file, html] of files) {
    await replaceFile(file, html).catch(failAt(file));
  }
  say(isFolder ? `Wrote ${plural(files.length, 'page')} to ${out}` : `Wrote ${out}`);
}
