// Makes the manual's tables of a source's keys. The caller passes the code's table and words, built or not.

export const SETTINGS_PAGE = new URL('../docs/reference/settings.md', import.meta.url);

/** YAML reads a title such as 2026 as a number, so a key that takes text takes numbers too. */
const TYPE_NAMES = {
  array: 'list',
  boolean: 'boolean',
  integer: 'integer',
  number: 'text',
  object: 'mapping',
  string: 'text',
};

const code = (value) => `\`${value}\``;
const oneOf = new Intl.ListFormat('en-GB', { type: 'disjunction' });
const row = (cells) => `|${cells.map((cell) => (cell ? ` ${cell.replaceAll('|', '\\|')} ` : ' ')).join('|')}|`;

const typeOf = ({ schema }) =>
  oneOf.format(schema.enum?.map(code) ?? new Set([schema.type].flat().map((type) => TYPE_NAMES[type])));

/** An empty list or mapping is the same as no value. */
const defaultOf = (key) => (['undefined', 'object'].includes(typeof key.default) ? '' : code(key.default));

function tableOf(keys, words) {
  const rows = keys.map((key) => [code(key.name), typeOf(key.type), defaultOf(key), words[key.name].hint]);
  return [['Key', 'Type', 'Default', 'Meaning'], Array(4).fill('---'), ...rows].map(row).join('\n');
}

/** The keys that all kinds have alike, and then each kind's other keys. */
function groupsOf(keysByKind) {
  const lists = Object.values(keysByKind);
  const isLike = (a) => (b) => a.name === b.name && a.type === b.type && a.default === b.default;
  const isCommon = (key) => lists.every((keys) => keys.some(isLike(key)));
  const own = Object.entries(keysByKind).map(([kind, keys]) => [kind, keys.filter((key) => !isCommon(key))]);
  return [['source', lists[0].filter(isCommon)], ...own];
}

/** The page with a fresh table between each pair of markers. */
export function withKeyTables(page, keysByKind, words) {
  return groupsOf(keysByKind).reduce((text, [group, keys]) => {
    const [start, end] = [`<!-- ${group} keys: made by config/update-schema.js -->`, `<!-- end of ${group} keys -->`];
    const [from, to] = [text.indexOf(start), text.indexOf(end)];
    if (from < 0 || to < from) throw new Error(`The page needs the line ${start} and then the line ${end}`);
    return `${text.slice(0, from)}${start}\n\n${tableOf(keys, words)}\n\n${text.slice(to)}`;
  }, page);
}
