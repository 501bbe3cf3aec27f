// The form that adds lists and pasted addresses, which may take minutes, and the screen that shows its progress.
import { setTimeout as sleep } from 'node:timers/promises';
import { causeOf, FormatError, HinadError, UsageError } from '../../base/errors.js';
import { truncate } from '../../base/text.js';
import { SECOND } from '../../base/units.js';
import { decodeFile } from '../../config/yaml/file.js';
import { unpack } from '../../formats/gzip.js';
import { looksLike, sniff } from '../../formats/sniff.js';
import { at, msg } from '../../i18n/message.js';
import { Imported } from '../../import/imported.js';
import { siteListOf } from '../../import/site-lists.js';
import { type AddedSource, addSources } from '../../manage/add.js';
import { importSites } from '../../manage/import.js';
import { inField, Mistakes, mistakesOf, withItem } from '../../manage/mistakes.js';
import { withoutPassword } from '../../manage/remote.js';
import { addressesIn } from '../../manage/typed-address.js';
import { type Batch, batchWithId, startBatch } from '../batches.js';
import { MAX_UPLOAD } from '../form.js';
import { Refusal, type Request, type Screen, type Upload } from '../screen.js';
import { addView } from './add.js';

const MAX_SOURCES = 5000;
/** The base address of an uploaded list. It keeps the list from naming local files through relative links. */
const NOWHERE = 'about:blank';

export const addManyScreen: Screen = {
  fields: ['files', 'addresses', 'into'],
  mainField: 'addresses',
  refused: (request) => addView(request, request.form),

  async post(request) {
    const { running, form } = request;
    const imported = new Imported();
    imported.folder = form.into?.trim() || undefined;
    const addresses = await readAll(request, imported);
    const listed = imported.pages.length + imported.feeds.length + imported.records.length;
    if (listed + addresses.length === 0)
      throw new Mistakes([msg('no-sites'), ...imported.losses.slice(0, 3)].map((text) => inField('addresses', text)));
    if (listed + addresses.length > MAX_SOURCES) throw new UsageError(msg('many-sites', { limit: MAX_SOURCES }));

    const { id, ended } = startBatch(
      running,
      addresses.map((address) => truncate(withoutPassword(address), 200)),
      async (batch) => {
        if (listed > 0) {
          const { known, added } = await importSites(running.handle(), imported);
          Object.assign(batch, { known, added, losses: imported.losses });
        }
        const keys = imported.folder ? { folder: imported.folder } : {};
        await addSources(running.handle(), addresses, { keys }, progressCallbacks(batch));
      },
    );
    await Promise.race([ended, sleep(SECOND, undefined, { ref: false })]);
    return { to: `progress?id=${id}` };
  },
};

/** Reads the uploads and the pasted text. Lists of sites go into `imported`, and plain addresses are returned. */
async function readAll({ files, form, t }: Request, imported: Imported): Promise<string[]> {
  const pasted: Upload = { name: t.fields.addresses.label, bytes: Buffer.from(form.addresses ?? '') };
  const addresses: string[][] = [];
  for (const file of [...files, pasted]) {
    try {
      const bytes = await unpack(file.bytes, MAX_UPLOAD);
      const text = decodeFile(bytes);
      const list = { label: file.name, location: NOWHERE, bytes, text };
      const [, read] = siteListOf(list) ?? [];
      if (read) read(list, imported);
      else if (sniff(bytes) === 'text' || file === pasted) addresses.push(addressesIn(text));
      else throw new FormatError(msg('no-site-list', { content: looksLike(bytes) }));
    } catch (error) {
      if (!(error instanceof HinadError)) throw error;
      throw new Mistakes([
        file === pasted ? inField('addresses', error.text) : inField('files', at(file.name, causeOf(error))),
      ]);
    }
  }
  return addresses.flat();
}

function progressCallbacks(batch: Batch) {
  return {
    onAdded({ source, isNew }: AddedSource) {
      batch.done++;
      if (isNew) batch.added.push(source.id);
      else batch.known++;
    },
    onError(error: unknown) {
      const place = batch.addresses[batch.done++] ?? '';
      for (const mistake of mistakesOf(error)) batch.losses.push(at(place, withItem(mistake)));
    },
  };
}

export const progressScreen: Screen = {
  get({ node, query }) {
    const batch = batchWithId(query.id);
    if (!batch) throw new Refusal(404, 'notFound');
    const ids = new Set(batch.added);
    const states = node.states.active.filter(({ source }) => ids.has(source.id));
    const checked = states.filter(({ health }) => health.lastTry !== undefined);
    const failing = checked.filter(({ health }) => health.failures > 0).length;
    const isChecking = checked.length < states.length;
    const checks = { done: checked.length, total: states.length, failing };
    return { template: 'progress', variables: { batch, checks, reloads: !batch.isOver || isChecking } };
  },
};
