import { createHash } from 'node:crypto';
import { mkdir, readdir, rename, rm, symlink, writeFile } from 'node:fs/promises';
import { hostname } from 'node:os';
import { join, resolve } from 'node:path';
import { causeOf, HinadError } from '../../base/errors.js';
import { replaceFile } from '../../base/replace-file.js';
import { SECOND } from '../../base/units.js';
import { localPath } from '../../base/url.js';
import { toRfc3339 } from '../../formats/date/format.js';
import type { StoredEntry } from '../../formats/feed/types.js';
import { msg } from '../../i18n/message.js';
import type { EntryLog } from '../../model/source.js';
import type { Member } from './members.js';

/** Writes each new entry to a lektor-dir. We keep our own record of deliveries, since a viewer may delete an entry. */
export async function deliverToLektor(folder: string, members: readonly Member[], entryLog: EntryLog): Promise<void> {
  try {
    for (const box of ['src', 'tmp', 'new', 'cur']) await mkdir(join(folder, box), { recursive: true });
    for (const member of members) {
      const path = localPath(member.source.location);
      const isThisFolder = path !== undefined && resolve(path) === folder;
      if (!isThisFolder && member.posts.length > 0) await deliverFeed(folder, member, entryLog);
    }
  } catch (error) {
    throw error instanceof HinadError ? error : new HinadError(msg('lektor-failed', { reason: causeOf(error) }));
  }
}

async function deliverFeed(folder: string, member: Member, entryLog: EntryLog): Promise<void> {
  const delivered = await entryLog.of(member.source.id);
  const pending = member.posts.filter(({ entry }) => !delivered.has(entry.key)).reverse();
  if (pending.length === 0) return;

  const { source, name, feed } = member;
  const hash = createHash('sha1').update(source.location).digest('hex');
  const box = (boxName: string) => join(folder, boxName, hash);
  const feedFields = {
    id: source.location,
    name,
    description: feed?.description,
    language: feed?.language,
    image: feed?.image,
    author: feed?.author,
  };
  for (const [file, value] of Object.entries(feedFields)) if (value) await replaceFile(join(box('src'), file), value);
  for (const boxName of ['tmp', 'new', 'cur']) await mkdir(box(boxName), { recursive: true });

  // An entry's name holds its key, so we can find one that was delivered just before a crash and never recorded.
  const ourEntriesIn = async (boxName: string) =>
    (await readdir(box(boxName))).filter((item) => /Q[0-9a-f]{32}\./.test(item));
  const present = [...(await ourEntriesIn('new')), ...(await ourEntriesIn('cur'))].join('/');
  for (const leftover of await ourEntriesIn('tmp')) await rm(join(box('tmp'), leftover), { recursive: true });

  for (const { entry } of pending) {
    if (!present.includes(entry.key)) {
      const unique = `${Math.floor(Date.now() / SECOND)}.P${process.pid}Q${entry.key}.${hostname().replace(/[^\w.-]/g, '_')}`;
      await writeEntry(join(box('tmp'), unique), entry, hash);
      await rename(join(box('tmp'), unique), join(box('new'), unique));
    }
    await entryLog.add(source.id, [entry.key]);
  }
  await entryLog.prune(source.id, feed?.entries.map(({ key }) => key) ?? []);
}

async function writeEntry(place: string, entry: StoredEntry, feedHash: string): Promise<void> {
  const { title, url, globalId, content, author, date } = entry;
  // A lektor-dir has no file for a link, so viewers open the id.
  const values = {
    title,
    id: globalId.startsWith('http') ? globalId : (url ?? globalId),
    content,
    author,
    pubdate: toRfc3339(date),
    type: 'text/html',
  };
  await mkdir(place);
  for (const [file, value] of Object.entries(values))
    if (value !== undefined) await writeFile(join(place, file), value);
  await symlink(join('..', '..', '..', 'src', feedHash), join(place, 'feed'));
}
