import { statSync } from 'node:fs';
import { extname, join } from 'node:path';
import { compose } from '../../daemon/compose.js';
import { Holdings } from '../../daemon/holdings.js';
import { describeError, HinadError, UsageError } from '../../formats/errors.js';
import type { Variables } from '../../formats/records/settings.js';
import { plural } from '../../formats/text.js';
import type { Edition } from '../../publish/edition.js';
import { replaceFile } from '../../publish/output.js';
import { foldersOf, isInFolder, type Member, membersOf, unreadOnly } from '../../publish/planet.js';
import { FEED_INDEX, STANDALONE_PAGE, standalonePage, standaloneSite } from '../../publish/standalone.js';
import { Theme } from '../../publish/theme.js';
import { Store } from '../../store/store.js';
import { fetchFeedList } from '../feed-list.js';
import { type ConfigOption, loadSetup } from '../setup.js';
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
  if (input === undefined) return renderStore(options);
  if (options.unread || options.markRead)
    throw new UsageError('--unread and --mark-read work on the store, so give no list');
  const edition = await fetchFeedList(input, options.jobs);
  await write(edition, inFolder(membersOf(edition), options.folder), options);
}

async function renderStore(options: RenderOptions): Promise<void> {
  const setup = loadSetup(options);
  const store = await Store.visit(setup.settings.data);
  try {
    const holdings = new Holdings(store);
    await holdings.reconcile(setup);
    const { edition } = await compose(
      holdings.all.filter(({ source }) => source.kind === 'feed'),
      setup,
    );
    const [members, ledger] = [inFolder(membersOf(edition), options.folder), store.ledger('read')];
    if (!members.some(({ feed }) => feed))
      say('The store holds no feed yet. `hinad sync` fetches those in the settings.');
    await write(edition, options.unread ? await unreadOnly(members, ledger) : members, options);

    // Only once they are safely written, or a full disk would lose them.
    for (const { source, feed, posts } of options.markRead ? members : []) {
      await ledger.add(
        source.id,
        posts.map(({ entry }) => entry.key),
      );
      await ledger.prune(source.id, feed?.entries.map(({ key }) => key) ?? []);
    }
  } finally {
    store.close();
  }
}

function inFolder(members: Member[], folder: string | undefined): Member[] {
  const folders = foldersOf(members);
  if (folder === undefined) return members;
  if (folders.includes(folder)) return members.filter((member) => isInFolder(member, folder));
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
    await replaceFile(file, html).catch((error) => {
      throw new HinadError(`${file}: ${describeError(error)}`);
    });
  }
  say(isFolder ? `Wrote ${plural(files.length, 'page')} to ${out}` : `Wrote ${out}`);
}
