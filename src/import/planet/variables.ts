// What the variables of Planet's templates are in ours.

/** A variable in Liquid. With no `values`, it is always empty. */
export interface Variable {
  /** The first of these that is not blank counts. */
  values: string[];
  /** What stands in where a feed would be invalid with nothing. */
  standIn?: string;
  filters?: string;
  isHtml?: boolean;
  /** When it has a value, if that is not whenever one of `values` has. */
  test?: string;
  /** A statement that `test` needs before it. */
  setup?: string;
}

/** What the settings say that bears on a template. */
export interface TemplateOptions {
  dateFormat?: string;
  newDateFormat?: string;
  locale?: string;
  /** The document or the address that `feed` names. */
  feed?: string;
  feedType?: string;
  /** Limits that are tighter than the node's. */
  items?: number;
  days?: number;
  /** The keys of `[Planet]` that are variables. In Venus a feed inherits them. */
  inherited?: ReadonlySet<string>;
  /** The keys that the feeds' sections have. */
  feedKeys?: ReadonlySet<string>;
  /** The keys whose values the owner has written as HTML. */
  htmlKeys?: ReadonlySet<string>;
}

export type Loop = 'items' | 'channels';

export const EMPTY: Variable = { values: [] };
const liquidString = (text: string): string => JSON.stringify(text);

type Table = Record<string, string | Variable>;

// biome-ignore format: a table
const PLANET: Table = {
  name: 'node.name', title: 'node.name', title_plain: 'node.name', link: 'node.url',
  url: 'document.url', fullurl: 'document.url',
  owner_name: { values: ['node.owner'], standIn: 'node.name' }, owner_email: 'node.email', author: 'node.owner',
  author_name: 'node.owner', generator: 'generator',
  items: { values: ['items.size'], test: 'items.size > 0' },
  channels: { values: ['channels.size'], test: 'channels.size > 0' },
};

// biome-ignore format: a table
const channelTable = (feed: string): Table => ({
  name: `${feed}.name`, url: `${feed}.url`, message: `${feed}.message`, language: `${feed}.language`,
  link: { values: [`${feed}.link`], standIn: `${feed}.url | default: node.url` },
  id: { values: [`${feed}.url`, `${feed}.link`], standIn: 'node.url' },
  ...forEach(['title', 'title_plain'], { values: [`${feed}.title`], standIn: `${feed}.name` }),
  ...forEach(['tagline', 'subtitle', 'description'], `${feed}.description`),
  ...forEach(['author', 'author_name', 'creator'], { values: [`${feed}.author`], standIn: `${feed}.name` }),
  ...forEach(['image', 'image_url', 'icon', 'logo'], `${feed}.image`),
});

// biome-ignore format: a table
const ITEM: Table = {
  id: 'entry.id', link: { values: ['entry.url'], standIn: 'entry.feed.link | default: node.url' },
  ...forEach(['title', 'title_plain'], { values: ['entry.title'], standIn: 'entry.feed.name' }),
  ...forEach(['author', 'author_name', 'creator', 'dc_creator'], { values: ['entry.author'], standIn: 'entry.feed.name' }),
  ...forEach(['title_language', 'content_language', 'summary_language'], 'entry.feed.language'),
  ...forEach(['summary', 'description'], { values: ['entry.summary', 'entry.content'], isHtml: true }),
  content: { values: ['entry.content'], isHtml: true },
  // Planet's is the MD5 of the id, which Liquid lacks. This one has the same form, and is as stable.
  id_hash: { values: ['entry.id'], filters: ' | sha256 | slice: 0, 32' },
  category: 'entry.categories[0]',
  ...forEach(['categories', 'tags'], { values: ['entry.categories'], filters: " | join: ', '" }),
  ...forEach(['enclosure_href', 'enclosure_url'], 'entry.enclosures[0].url'),
  enclosure_type: { values: ['entry.enclosures[0].type'], standIn: "'application/octet-stream'" },
  enclosure_length: { values: ['entry.enclosures[0].length'], standIn: '0' },
  new_channel: { values: ['entry.feed.url'], test: 'entry.newFeed' },
  guid_ispermalink: { values: ['isPermaLink'], setup: 'assign isPermaLink = entry.id == entry.url', test: 'true' },
};

/** What Planet takes from a feed, and we do not keep. Any other name may be a key in the feed's section. */
const NOT_KEPT = /^(rights|copyright|license|generator|publisher|author_(email|uri))$/;

function forEach(names: string[], variable: string | Variable): Table {
  return Object.fromEntries(names.map((name) => [name, variable]));
}

function inTable(table: Table, name: string): Variable | undefined {
  const found = Object.hasOwn(table, name) ? table[name] : undefined;
  return typeof found === 'string' ? { values: [found] } : found;
}

/** Undefined if we have nothing like it. Names are in lower case. */
export function variableOf(name: string, loop: Loop | undefined, options: TemplateOptions): Variable | undefined {
  if (name.startsWith('__')) return loop && loopVariable(name);
  if (loop === 'channels') return channelVariable(name, 'feed', options);
  if (loop === 'items') return itemVariable(name, options);
  const { feed, feedType, htmlKeys } = options;
  if (feed && name === 'feedtype')
    return { values: [liquidString(feedType ?? (feed.includes('rss') ? 'rss' : 'atom'))] };
  if (feed && name === 'feed')
    return { values: [liquidString(feed)], filters: /^\/|:/.test(feed) ? '' : ' | prepend: document.base' };
  return (
    dateVariable(name, /^(date|last_updated)$/, { values: ['now'] }, options) ??
    inTable(PLANET, name) ?? { values: [`variables['${name}']`], isHtml: htmlKeys?.has(name) }
  );
}

function channelVariable(name: string, feed: string, options: TemplateOptions): Variable | undefined {
  if (NOT_KEPT.test(name) && !options.feedKeys?.has(name)) return undefined;
  const own = { values: [`${feed}.variables['${name}']`], isHtml: options.htmlKeys?.has(name) };
  const known = inTable(channelTable(feed), name);
  // A key in the feed's section goes before what the feed says.
  if (known)
    return options.feedKeys?.has(name) ? { ...known, ...own, values: [...own.values, ...known.values] } : known;
  if (options.inherited?.has(name)) own.values.push(`variables['${name}']`);
  const updated = { values: [`${feed}.updated`], standIn: 'now' };
  return dateVariable(name, /^(updated|last_updated|modified)$/, updated, options) ?? own;
}

function itemVariable(name: string, options: TemplateOptions): Variable | undefined {
  if (name.startsWith('channel_')) return channelVariable(name.slice('channel_'.length), 'entry.feed', options);
  if (name === 'new_date') {
    const filters = dateFilter(options.newDateFormat ?? '%B %d, %Y', options.locale);
    return { values: ['entry.date'], filters, test: 'entry.newDay' };
  }
  return (
    dateVariable(name, /^(date|published|issued|created)$/, { values: ['entry.date'] }, options) ??
    dateVariable(name, /^(updated|modified)$/, { values: ['entry.updated', 'entry.date'] }, options) ??
    inTable(ITEM, name)
  );
}

const dateFilter = (format: string, locale?: string) =>
  ` | utc_date: ${[format, locale].flatMap((text) => (text === undefined ? [] : liquidString(text))).join(', ')}`;

/** A date comes in three forms: `NAME`, `NAME_iso` and `NAME_822`. */
function dateVariable(name: string, stems: RegExp, date: Variable, options: TemplateOptions): Variable | undefined {
  if (!stems.test(name.replace(/_(iso|822)$/, ''))) return undefined;
  if (name.endsWith('_iso')) return { ...date, filters: dateFilter('%Y-%m-%dT%H:%M:%S+00:00') };
  if (name.endsWith('_822')) return { ...date, filters: dateFilter('%a, %d %b %Y %H:%M:%S +0000') };
  return { ...date, filters: dateFilter(options.dateFormat ?? '%B %d, %Y %I:%M %p', options.locale) };
}

function loopVariable(name: string): Variable | undefined {
  const flag = (test: string, divisor?: string) => ({
    values: ['1'],
    test,
    setup: divisor && `assign remainder = forloop.index | modulo: ${divisor}`,
  });
  const isInner = 'forloop.first == false and forloop.last == false';
  const every = /^__every__([1-9]\d{0,5})$/.exec(name)?.[1];
  if (every) return flag(`remainder == 0 and ${isInner}`, every);
  // biome-ignore format: a table
  return inTable({
    __first__: flag('forloop.first'), __last__: flag('forloop.last'), __inner__: flag(isInner),
    __odd__: flag('remainder == 1', '2'), __pass__: 'forloop.index', __passtotal__: 'forloop.length',
  }, name);
}
