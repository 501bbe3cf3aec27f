import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { UsageError, ValueError } from '../base/errors.js';
import { isInside } from '../base/paths.js';
import { unambiguousZone } from '../formats/date/zone.js';
import { DEFAULT_MAX_SIZE } from '../formats/gzip.js';
import { msg } from '../i18n/message.js';
import type { Settings } from '../model/settings.js';
import { KINDS, type Values } from '../model/source-keys.js';
import * as read from '../model/values.js';
import { DEFAULT_MAX_HOPS } from '../relay/judge.js';
import { resolveRecipients } from './recipients.js';
import { checkShape } from './schema.js';
import { resolveSources } from './sources.js';
import { YamlFile } from './yaml/file.js';

const USUAL_FILES = ['hinad.yaml', 'config/hinad.yaml'];

export const hasSettings = (): boolean => USUAL_FILES.some((name) => existsSync(name));

export function findSettings(given: string | undefined): string {
  const file = given ?? USUAL_FILES.find((name) => existsSync(name));
  if (file !== undefined) return file;
  throw new UsageError(
    `there is no ${USUAL_FILES.join(' or ')} here. Name the settings with --config, or run: hinad init`,
  );
}

export function loadSettings(file: string): Settings {
  return new YamlFile(file).read((value) => resolveSettings(value, file));
}

/** Checks settings that were read from `file`, and fills in the defaults. */
export function resolveSettings(value: unknown, file: string): Settings {
  const written = checkShape(value);
  const { node, relay = {}, network = {}, antenna = {}, planet = {} } = written;
  const folder = dirname(resolve(file));
  const optionalPath = (path: string | undefined) => (path === undefined ? undefined : resolve(folder, path));
  const url = read.publicUrl(node.url, ['node', 'url']);
  const timezone = unambiguousZone(read.namedZone(node.timezone ?? 'Asia/Tokyo', ['node', 'timezone']));
  const sources = resolveSources(written, {
    folder,
    timezone,
    schedule: read.schedule(written.schedule ?? '*/30 * * * *', ['schedule']),
    keepFor: read.duration(relay.keepFor ?? '7d', ['relay', 'keepFor']),
  });
  const items = KINDS.flatMap((kind) => (value as Record<string, Values[]>)[`${kind}s`] ?? []);

  return checkTemplateFolder({
    file,
    node: { ...node, url, timezone, name: String(node.name ?? new URL(url).host), language: node.language ?? 'ja' },
    listen: read.listen(written.listen ?? 8640, ['listen']),
    admin: read.optional(read.listen, written.admin, ['admin']),
    notify: resolveRecipients(written),
    push: written.push ?? false,
    data: resolve(folder, written.data ?? 'data'),
    trust: resolve(folder, written.trust ?? 'trust'),
    output: optionalPath(written.output),
    templates: optionalPath(written.templates),
    lektor: optionalPath(written.lektor),
    log: written.log ?? 'info',
    relay: { maxHops: relay.maxHops ?? DEFAULT_MAX_HOPS, keepExpired: relay.keepExpired ?? false },
    network: {
      timeout: read.duration(network.timeout ?? '30s', ['network', 'timeout']),
      maxSize: read.size(network.maxSize ?? DEFAULT_MAX_SIZE, ['network', 'maxSize']),
      allowPrivate: read.each(read.allowance, network.allowPrivate, ['network', 'allowPrivate']),
      proxy: read.optional(read.proxy, network.proxy, ['network', 'proxy']),
      robots: network.robots ?? false,
    },
    antenna: { show: antenna.show ?? 'all', pageSize: antenna.pageSize ?? 200, excerpts: antenna.excerpts ?? false },
    planet: {
      entries: planet.entries ?? 60,
      keepFor: read.duration(planet.keepFor ?? '30d', ['planet', 'keepFor']),
      span: read.optional(read.duration, planet.span, ['planet', 'span']),
      quietAfter: read.optional(read.duration, planet.quietAfter, ['planet', 'quietAfter']),
    },
    cors: read.each(read.siteOrigin, written.cors, ['cors']),
    aliases: read.aliases(written.aliases ?? {}, ['aliases']),
    variables: written.variables ?? {},
    sources,
    written: new Map(sources.map(({ id }, index) => [id, typeof items[index] === 'object' ? items[index] : {}])),
  });
}

/** Every file in the template folder is published, so the node's other files must lie elsewhere. */
function checkTemplateFolder(settings: Settings): Settings {
  const { templates, file, data, output } = settings;
  if (templates !== undefined && [file, data, output].some((path) => path && isInside(path, templates))) {
    throw new ValueError(['templates'], msg('published-folder'));
  }
  return settings;
}
