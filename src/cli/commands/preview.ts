import { rethrowAt, UsageError, ValueError } from '../../base/errors.js';
import { hideCredentials, looksLikeUrl } from '../../base/url.js';
import { hasSettings, resolveSettings } from '../../config/settings.js';
import { STARTER_URL } from '../../config/starter.js';
import { CommandError } from '../../fetch/command.js';
import { word } from '../../i18n/message.js';
import { plural } from '../../i18n/numbers.js';
import { pagesNamed } from '../../manage/choose.js';
import { previewPage } from '../../manage/page-history.js';
import type { PageSource } from '../../model/source.js';
import * as read from '../../model/values.js';
import { Store } from '../../store/store.js';
import { type ConfigOption, settingsOf } from '../setup.js';
import { printStyled, STYLES, say, showProgress } from '../terminal.js';

/** A selection of so few lines is probably one value with its label, where every change is meant to be news. */
const FEW_LINES = 5;

interface PreviewOptions extends ConfigOption {
  select?: string;
  ignore?: string[];
  ignoreText?: string[];
}

export async function preview(url: string, options: PreviewOptions): Promise<void> {
  const label = hideCredentials(url);
  const settings = options.config || hasSettings() ? settingsOf(options) : settingsWith([]);
  const [followed] = pagesNamed(url, settings);
  const source = withFlags(followed ?? pageAt(url), options);
  const store = followed && (await Store.visit(settings.data));
  showProgress(`Fetching ${label}…`);
  const { lines, notes } = await previewPage(source, settings, store)
    .catch((error) => {
      if (error instanceof CommandError && error.stderr) say(error.stderr.trimEnd());
      return rethrowAt(label)(error);
    })
    .finally(() => store?.close());

  for (const { text, leftOut } of lines)
    printStyled(leftOut ? [[`- [${leftOut}] ${text}`, STYLES.dim]] : [[`  ${text}`]]);
  const leftOut = lines.filter((line) => line.leftOut).length;
  const counted = lines.length - leftOut;
  say(
    `${plural(counted, 'line counts', 'lines count')}${leftOut > 0 ? `; ${leftOut} marked with - ${leftOut === 1 ? 'is' : 'are'} left out` : ''}.`,
  );
  if (source.select && !source.extract && source.changes !== 'exact' && counted > 1 && counted <= FEW_LINES)
    say(
      'Note: select gives more than one line, so noise is learnt in them. To hear of every change, add changes: exact.',
    );
  for (const note of notes) say(`Note: ${word(note)}`);
}

const settingsWith = (pages: unknown[]) => resolveSettings({ node: { url: STARTER_URL }, pages }, 'hinad.yaml');

/** Makes a source with default keys for a page that is not in the settings. */
function pageAt(address: string): PageSource {
  try {
    const { sources } = settingsWith([looksLikeUrl(address) ? address : { url: STARTER_URL, check: address }]);
    return sources[0] as PageSource;
  } catch (error) {
    throw error instanceof ValueError ? new UsageError(`${hideCredentials(address)} ${word(error.reason)}`) : error;
  }
}

/** Each flag overrides the setting of the same name. */
function withFlags(page: PageSource, { select, ignore, ignoreText }: PreviewOptions): PageSource {
  return {
    ...page,
    select: read.optional(read.selector, select, ['--select']) ?? page.select,
    ignore: ignore?.map((text) => read.selector(text, ['--ignore'])) ?? page.ignore,
    ignoreText: ignoreText?.map((text) => read.pattern(text, ['--ignore-text'])) ?? page.ignoreText,
  };
}
