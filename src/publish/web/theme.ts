import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Liquid, LiquidError, type Template } from 'liquidjs';
import { digestOf } from '../../base/digest.js';
import { causeOf, HinadError, UsageError } from '../../base/errors.js';
import { PACKAGE_ROOT } from '../../base/package.js';
import { decodeText } from '../../formats/charset/decode.js';
import { at, mapStrings, msg } from '../../i18n/message.js';
import { isReservedName } from '../../model/document-names.js';
import type { NodeSettings } from '../../model/settings.js';
import { addFilters } from './filters.js';

const BUILT_IN = fileURLToPath(new URL('src/publish/templates/', PACKAGE_ROOT));
const SUFFIX = '.liquid';
const MAX_DEPTH = 8;
/** These characters are illegal in XML, even when escaped. */
const NOT_XML = /[^\t\n\r\x20-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu;

/** The built-in templates and files. An operator's file replaces a built-in one of the same name. */
export class Theme {
  /** Files that are published as they are. */
  readonly files = new Map<string, Buffer>();
  /** The documents that the operator's folder provides. */
  readonly custom = new Set<string>();
  readonly #templates = new Map<string, Template[]>();
  readonly #sources: Record<string, string> = Object.create(null);
  readonly #liquid: Liquid;

  /** Every template is parsed at once, so that a broken edit is refused before it is used. */
  constructor({ timezone, language }: NodeSettings, folder?: string) {
    this.#liquid = new Liquid({
      templates: this.#sources,
      extname: SUFFIX,
      relativeReference: false,
      cache: true,
      outputEscape: 'escape',
      strictFilters: true,
      timezoneOffset: timezone,
      locale: language,
    });
    addFilters(this.#liquid);

    for (const name of listFiles(BUILT_IN)) this.#add(name, join(BUILT_IN, name));
    this.files.set('hinad.js', builtInScript());
    if (folder === undefined) return;
    for (const name of listFiles(folder)) {
      const file = join(folder, name);
      const document = this.#add(name, file);
      if (isReservedName(document)) throw new UsageError(at(file, msg('template-reserved', { name: document })));
      this.custom.add(document);
    }
  }

  /** The documents that templates make. A template whose name starts with `_` is a partial, and makes none. */
  get documents(): string[] {
    return [...this.#templates.keys()].filter((name) => !/(^|\/)_[^/]*$/.test(name));
  }

  /** Changes whenever a template does. */
  get digest(): string {
    return digestOf(JSON.stringify(this.#sources));
  }

  /** Whether any template has this word in it. */
  mentions(word: string): boolean {
    return Object.values(this.#sources).some((source) => source.includes(word));
  }

  /** Replaces a template with a file from any folder. */
  replace(document: string, file: string): void {
    this.#add(document + SUFFIX, file);
    this.custom.add(document);
  }

  render(document: string, variables: object): string {
    try {
      const text = this.#liquid.renderSync(this.#templates.get(document) ?? [], {}, { globals: variables });
      return text.startsWith('<?xml') || /\.(xml|rss|rdf|atom|opml)$/i.test(document)
        ? text.replace(NOT_XML, '')
        : text;
    } catch (error) {
      throw new HinadError(msg('template-failed', { name: document + SUFFIX, reason: causeOf(error) }));
    }
  }

  #add(name: string, file: string): string {
    const document = name.endsWith(SUFFIX) ? name.slice(0, -SUFFIX.length) : name;
    this.files.delete(document);
    this.#templates.delete(document);
    try {
      const bytes = readFileSync(file);
      if (document === name) this.files.set(name, bytes);
      else {
        this.#sources[name] = decodeText(bytes).text.replace(/\r\n?/g, '\n');
        this.#templates.set(document, this.#liquid.parse(this.#sources[name]));
      }
      return document;
    } catch (error) {
      const line = error instanceof LiquidError ? `:${error.token.getPosition()[0]}` : '';
      const reason = mapStrings(causeOf(error), (words) => words.replace(/, line:\d+, col:\d+$/, ''));
      throw new UsageError(at(file + line, reason));
    }
  }
}

/** The browser's script, which the build bundles from `src/publish/scripts/`. */
export const builtInScript = (): Buffer => readFileSync(new URL('dist/browser/hinad.js', PACKAGE_ROOT));

/** Paths below `folder`, without the hidden files and the backups that editors leave. */
function listFiles(folder: string, depth = 0): string[] {
  try {
    const names = readdirSync(folder).filter((name) => !/^[.#]|~$/.test(name));
    return names.sort().flatMap((name) => {
      const stats = statSync(join(folder, name));
      if (!stats.isDirectory()) return stats.isFile() ? [name] : [];
      return depth < MAX_DEPTH ? listFiles(join(folder, name), depth + 1).map((inner) => `${name}/${inner}`) : [];
    });
  } catch (error) {
    throw error instanceof HinadError ? error : new UsageError(at(folder, causeOf(error)));
  }
}
