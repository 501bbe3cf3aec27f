// Maps the variables of Planet's templates to ours.

/** A variable in Liquid. With no `values`, it is always empty. */
export interface Variable {
  /** Liquid expressions. The first that is not blank is used. */
  values: string[];
  /** The value to use in a feed, where an empty element would be invalid. */
  fallback?: string;
  filters?: string;
  isHtml?: boolean;
  /** The condition under which the variable is set. By default, that is when one of `values` is not blank. */
  test?: string;
  /** A statement that `test` needs before it. */
  setup?: string;
}

/** The settings that affect a template. */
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
  owner_name: { values: ['node.owner'], fallback: 'node.name' }, owner_email: 'node.email', author: 'node.owner',
  author_name: 'node.owner', generator: 'generator',
  items: { values: ['items.size'], test: 'items.size > 0' },
  channels: { values: ['channels.size'], test: 'channels.size > 0' },
};

// biome-ignore format: a table
const channelTable = (feed: string): Table => ({
  name: `${feed}.name`, url: `${feed}.url`, message: `${feed}.message`, language: `${feed}.language`,
  link: { values: [`${feed}.link`], fallback: `${feed}.url | default: node.url` },
  id: { values: [`${feed}.url`, `${feed}.link`], fallback: 'node.url' },
  ...synonyms(['title', 'title_plain'], { values: [`${feed}.title`], fallback: `${feed}.name` }),
  ...synonyms(['tagline', 'subtitle', 'description'], `${feed}.description`),
  ...synonyms(['author', 'author_name', 'creator'], { values: [`${feed}.author`], fallback: `${feed}.name` }),
  ...synonyms(['image', 'image_url', 'icon', 'logo'], `${feed}.image`),
});

// biome-ignore format: a table
const ITEM: Table = {
  id: 'entry.id', link: { values: ['entry.url'], fallback: 'entry.feed.link | default: node.url' },
  ...synonyms(['title', 'title_plain'], { values: ['entry.title'], fallback: 'entry.feed.name' }),
  ...synonyms(['author', 'author_name', 'creator', 'dc_creator'], { values: ['entry.author'], fallback: 'entry.feed.name' }),
  ...synonyms(['title_language', 'content_language', 'summary_language'], 'entry.feed.language'),
  ...synonyms(['summary', 'description'], { values: ['entry.summary', 'entry.content'], isHtml: true }),
  content: { values: ['entry.content'], isHtml: true },
  id_hash: { values: ['entry.id'], filters: ' | md5' },
  category: 'entry.categories[0]',
  ...synonyms(['categories', 'tags'], { values: ['entry.categories'], filters: " | join: ', '" }),
  ...synonyms(['enclosure_href', 'enclosure_url'], 'entry.enclosures[0].url'),
  enclosure_type: { values: ['entry.enclosures[0].type'], fallback: "'application/octet-stream'" },
  enclosure_length: { values: ['entry.enclosures[0].length'], fallback: '0' },
  new_channel: { values: ['entry.feed.url'], test: 'entry.newFeed' },
  guid_ispermalink: { values: ['isPermaLink'], setup: 'assign isPermaLink = entry.id == entry.url', test: 'true' },
};

/** Planet takes these from a feed, and we do not keep them. Any other name may be a key in the feed's section. */
const NOT_KEPT = /^(rights|copyright|license|generator|publisher|author_(email|uri))$/;

function synonyms(names: string[], variable: string | Variable): Table {
  return Object.fromEntries(names.map((name) => [name, variable]));
}

function inTable(table: Table, name: string): Variable | undefined {
  const found = Object.hasOwn(table, name) ? table[name] : undefined;
  return typeof found === 'string' ? { values: [found] } : found;
}

/** Returns undefined if we have no equivalent. `name` is in lower case. */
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
  // A key in the feed's section overrides what the feed itself says.
  if (known)
    return options.feedKeys?.has(name) ? { ...known, ...own, values: [...own.values, ...known.values] } : known;
  if (options.inherited?.has(name)) own.values.push(`variables['${name}']`);
  const updated = { values: [`${feed}.updated`], fallback: 'now' };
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
