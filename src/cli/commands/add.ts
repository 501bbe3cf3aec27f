import { dirname, relative, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { appendToList, editYaml } from '../../config/edit.js';
import { findSettings, loadSettings, resolveSettings } from '../../config/settings.js';
import { HinadError, UsageError } from '../../formats/errors.js';
import { expandFeedScheme, hideCredentials, isLocal, isTwitter, TWITTER_IS_CLOSED } from '../../formats/location.js';
import type { Source } from '../../formats/records/source.js';
import { shellWord } from '../../formats/text.js';
import { pageKey } from '../../relay/page-key.js';
import { Fetcher } from '../../sources/fetch/fetcher.js';
import { identify } from '../../sources/identify.js';
import { inputArgument } from '../arguments.js';
import { type ConfigOption, configFlags } from '../setup.js';
import { say, showProgress } from '../terminal.js';

export async function add(input: string, options: ConfigOption & { as?: Source['kind'] }): Promise<void> {
  if (isTwitter(input)) throw new HinadError(TWITTER_IS_CLOSED);
  const file = findSettings(options.config);
  const { sources, network, node } = loadSettings(file);
  const [label, access] = [hideCredentials(input), inputArgument(expandFeedScheme(input))];
  const keyOf = (url: string) => pageKey(url) ?? url;
  const isAt = (source: Source) => [source.location, source.label].map(keyOf).includes(keyOf(access.location));
  const known = sources.find((source) => isAt(source) && source.kind === (options.as ?? source.kind));
  if (known) return say(`${label} is already among the ${known.kind}s.`);

  showProgress(`Looking at ${label}…`);
  const {
    kind,
    summary,
    origins = [],
  } = options.as
    ? { kind: options.as, summary: 'as asked' }
    : await identify(access, new Fetcher(network, node.url)).catch((error) => {
        if (!(error instanceof HinadError)) throw error;
        throw new HinadError(
          `${label}: ${error.message}. To add it all the same, say what it is with --as peer, page or feed.`,
        );
      });
  if (kind === 'page' && isLocal(access.location)) {
    throw new UsageError(
      `${label} is a local page. Add it to ${file} with its public address under url, and its path under check.`,
    );
  }

  const url = isLocal(access.location) ? relative(dirname(resolve(file)), fileURLToPath(access.location)) : input;
  editYaml(
    file,
    (document) => appendToList(document, `${kind}s`, [url]),
    (value) => resolveSettings(value, file),
  );
  say(`Added ${label} to the ${kind}s in ${file} (${summary}).`);
  if (origins.length === 0) return;
  say('Its blocks are relayed once their origin is trusted:');
  for (const origin of origins)
    say(`  hinad trust allow ${[origin, ...configFlags(options)].map(shellWord).join(' ')}`);
}
