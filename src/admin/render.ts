import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { Liquid } from 'liquidjs';
import { AGENT, PACKAGE_ROOT } from '../base/package.js';
import { escapeHtml } from '../base/text.js';
import { toWallTime } from '../formats/date/format.js';
import { en, type Words } from '../i18n/en/admin.js';
import { ja } from '../i18n/ja/admin.js';
import { type Language, type Text, word } from '../i18n/message.js';
import { withCommas } from '../i18n/numbers.js';
import type { Settings } from '../model/settings.js';
import type { AntennaNode } from '../node/node.js';
import { hashSource } from '../publish/web/policy.js';
import { builtInScript } from '../publish/web/theme.js';
import type { Flash, View } from './screen.js';

/** The style and the script are inlined in each page, so that no file has to be served without a login. */
const STYLE = ['src/publish/templates/hinad.css', 'src/admin/templates/admin.css']
  .map((file) => readFileSync(new URL(file, PACKAGE_ROOT), 'utf8').replaceAll('\r', ''))
  .join('\n');

const SCRIPT = builtInScript().toString();

const POLICY = [
  "default-src 'none'",
  `style-src ${hashSource(STYLE)}`,
  'img-src data:',
  "form-action 'self'",
  "frame-ancestors 'none'",
  "base-uri 'none'",
].join('; ');

/** The policy of the antenna screen, which is the only one that may run a script. */
export const SCRIPTED_POLICY = `${POLICY}; script-src ${hashSource(SCRIPT)}; connect-src 'self'`;

export const HEADERS = {
  'Content-Security-Policy': POLICY,
  'Cache-Control': 'no-store',
  // Under `no-referrer`, browsers would hide the `Origin` of our own forms.
  'Referrer-Policy': 'same-origin',
  'X-Content-Type-Options': 'nosniff',
};

const liquid = new Liquid({
  // The antenna's rows come from the public pages' own template.
  root: ['admin', 'publish'].map((part) => fileURLToPath(new URL(`src/${part}/templates/`, PACKAGE_ROOT))),
  extname: '.liquid',
  cache: true,
  outputEscape: 'escape',
  strictFilters: true,
});
// A plain string is in English, since it comes from an older store or from another program.
liquid.registerFilter('worded', {
  raw: true,
  handler: (text: Text, language: Language) =>
    `<span lang="${typeof text === 'string' ? 'en' : language}">${escapeHtml(word(text, language))}</span>`,
});
liquid.registerFilter('commas', withCommas);
liquid.registerFilter('wall_time', (time: number | string | null | undefined, zone: string) =>
  time ? toWallTime(new Date(time).getTime(), zone) : '–',
);

export const wordsOf = ({ node }: Settings): Words => ({ en, ja })[node.language];

export function render(
  { template, variables }: View,
  { setup: { settings }, faults }: AntennaNode,
  login?: { token: string; stamp: string; flash?: Flash },
): string {
  const globals = {
    t: wordsOf(settings),
    language: settings.node.language,
    style: STYLE,
    script: SCRIPT,
    ...(login && { ...login, node: settings.node, faults: [...faults.values()], generator: AGENT }),
    ...variables,
  };
  return liquid.renderFileSync(template, {}, { globals });
}
