// Planet's templates, as Liquid.
import type { Imported } from './imported.js';

const TAG = /<(?:!--\s*)?(\/?)TMPL_([A-Z]+)\b((?:"[^"]*"|[^">])*?)\s*(?:--|\/)?>/gi;

/** A Liquid value, and the filters that show it. */
type Expression = [value: string, filters?: string];

export interface DateFormats {
  date?: string;
  newDate?: string;
}

const LOOPS: Record<string, string> = { items: 'entry in entries', channels: 'feed in feeds' };

// biome-ignore format: a table
const NAMES: Record<'planet' | 'feed' | 'entry', Record<string, string>> = {
  planet: {
    name: 'node.name', link: 'node.url', owner_name: 'node.owner', owner_email: 'node.email', url: 'document.url',
    generator: 'generator', items: 'entries', channels: 'feeds', __first__: 'forloop.first', __last__: 'forloop.last',
    __pass__: 'forloop.index', __passtotal__: 'forloop.length',
  },
  feed: {
    name: 'name', title: 'title', title_plain: 'title', tagline: 'description', subtitle: 'description', link: 'link',
    url: 'url', id: 'url', author: 'author', author_name: 'author', language: 'language', image: 'image', icon: 'image',
  },
  entry: {
    id: 'id', link: 'url', title: 'title', title_plain: 'title', summary: 'summary', content: 'content',
    author: 'author', author_name: 'author', new_channel: 'newFeed',
  },
};

export function importTemplate(fileName: string, text: string, into: Imported, formats: DateFormats = {}): void {
  const lose = (what: string) => into.lose(fileName, what);
  into.templates.set(`${fileName.replace(/\.tmpl$/i, '')}.liquid`, new Converter(formats, lose).convert(text));
}

class Converter {
  readonly #loops: string[] = [];

  constructor(
    private readonly formats: DateFormats,
    private readonly lose: (what: string) => void,
  ) {}

  convert(source: string): string {
    // `###` starts a comment, and takes its line end with it.
    const text = source.replace(/^[ \t]*###.*\n?/gm, '').replace(/ ### .*/g, '');
    let [result, at] = ['', 0];
    for (const { 0: whole, 1: closes, 2: tag = '', 3: attributes = '', index } of text.matchAll(TAG)) {
      result += literal(text.slice(at, index));
      result += closes ? this.#close(tag.toUpperCase()) : this.#open(tag.toUpperCase(), attributes, result);
      at = index + whole.length;
    }
    return result + literal(text.slice(at));
  }

  #close(tag: string): string {
    if (tag === 'LOOP') this.#loops.pop();
    return { LOOP: '{% endfor %}', IF: '{% endif %}', UNLESS: '{% endunless %}' }[tag] ?? '';
  }

  #open(tag: string, attributes: string, before: string): string {
    const escaping = /\bESCAPE=["']?(\w+)/i.exec(attributes)?.[1]?.toUpperCase();
    const name =
      /^\s*(?:NAME=)?["']?([\w.-]+)/i.exec(attributes.replace(/\bESCAPE=\S+/i, ''))?.[1]?.toLowerCase() ?? '';
    if (tag === 'ELSE') return '{% else %}';
    if (tag === 'IF' || tag === 'UNLESS') return `{% ${tag.toLowerCase()} ${this.#condition(name)} %}`;
    if (tag === 'VAR') return this.#output(name, escaping, before);
    if (tag === 'LOOP') {
      this.#loops.push(name);
      if (!Object.hasOwn(LOOPS, name)) this.lose(`the loop ${name} has no equivalent`);
      return `{% for ${Object.hasOwn(LOOPS, name) ? LOOPS[name] : 'item in nil'} %}`;
    }
    this.lose(`TMPL_${tag} ${name} was not converted`);
    return '';
  }

  #condition(name: string): string {
    return name === 'new_date' ? 'entry.newDay' : `${this.#lookUp(name)[0]} != blank`;
  }

  /** Unlike Planet, we escape everything but an entry's sanitised HTML. */
  #output(name: string, escaping: string | undefined, before: string): string {
    const [value, filters = '']: Expression = name === 'new_channel' ? ['entry.feed.url'] : this.#lookUp(name);
    const isHtml = value === 'entry.content' || value === 'entry.summary';
    // A feed element of this type is unescaped twice before it is shown.
    const becomesHtml = /type=["']html["'][^<>]*>[^<>]*$/i.test(before.slice(-300));
    if (escaping === 'URI' || escaping === 'URL') return `{{ ${value}${filters} | url_encode }}`;
    if (isHtml) return `{{ ${value}${escaping === 'HTML' ? '' : ' | raw'} }}`;
    return `{{ ${value}${filters}${becomesHtml ? ' | escape | escape' : ''} }}`;
  }

  #lookUp(name: string): Expression {
    const own = (table: keyof typeof NAMES, key: string) =>
      Object.hasOwn(NAMES[table], key) ? NAMES[table][key] : undefined;
    const ofFeed = (feed: string, key: string): Expression =>
      this.#date(key, 'updated', `${feed}.updated`) ?? [
        own('feed', key) ? `${feed}.${own('feed', key)}` : `${feed}.variables['${key}']`,
      ];
    const loop = name.startsWith('__') ? undefined : this.#loops.at(-1);

    if (loop === 'channels') return ofFeed('feed', name);
    if (loop !== 'items') return this.#date(name, 'date', 'now') ?? [own('planet', name) ?? `variables['${name}']`];
    if (name.startsWith('channel_')) return ofFeed('entry.feed', name.slice('channel_'.length));
    if (name === 'new_date') return ['entry.date', dateFilter(this.formats.newDate ?? '%B %d, %Y')];
    const date = this.#date(name, 'date', 'entry.date') ?? this.#date(name, 'updated', 'entry.date');
    if (!date && !own('entry', name)) this.lose(`the variable ${name} of an item has no equivalent, and is empty`);
    return date ?? [own('entry', name) ? `entry.${own('entry', name)}` : 'nil'];
  }

  #date(name: string, stem: string, value: string): Expression | undefined {
    if (name === stem) return [value, dateFilter(this.formats.date ?? '%B %d, %Y %I:%M %p')];
    if (name === `${stem}_iso`) return [value];
    return name === `${stem}_822` ? [value, ' | date_to_rfc822'] : undefined;
  }
}

const dateFilter = (format: string) => ` | date: ${JSON.stringify(format)}`;

/** Text that Liquid would otherwise take for its own. */
const literal = (text: string) => (/\{[{%]|\{$/.test(text) ? `{% raw %}${text}{% endraw %}` : text);
