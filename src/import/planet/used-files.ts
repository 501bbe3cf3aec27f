// Copies the files that a planet uses into the template folder, since `hinad serve` hands out no others.
import { join, normalize, posix, sep } from 'node:path';
import { isInside } from '../../base/paths.js';
import { isWebUrl, percentDecode } from '../../base/url.js';
import { decodeFile } from '../../config/yaml/file.js';
import { TextStyle } from '../../formats/charset/text-style.js';
import { findIn, isFile, NOT_FOUND, readPublicFile } from '../files.js';
import type { Imported } from '../imported.js';
import { isBuiltIn } from '../old-output.js';
import { findBlocked } from './blocked.js';
import { formsOf, replaceLinks } from './links.js';

/** Files of these types may come from a theme too. Any other must be public already, in the output folder. */
const ASSET = /\.(css|m?js|png|jpe?g|gif|svg|ico|webp|avif|bmp|cur|woff2?|[ot]tf|eot)$/i;
const PAGE = /\.(x?html?|svg)$/i;
const STYLE_SHEET = /\.css$/i;
const ADVICE = 'hinad serve has it only once you put it in the template folder';

export interface OldSite {
  /** Where templates and other files are looked for. */
  folders: readonly string[];
  url?: string;
  output?: string;
  /** The documents that the planet's templates made. Their copies in `output` are out of date. */
  documents?: readonly string[];
  /** The variables of the planet, and those of each feed. */
  scopes?: readonly Record<string, unknown>[];
}

export class UsedFiles {
  /** The address of the planet's folder. */
  readonly #base: URL;
  /** The folder that the web server had at `/`, if the planet was below it. */
  readonly #webRoot: string | undefined;
  /** For each address that was linked to, whether the node will have its file. */
  readonly #isAvailable = new Map<string, boolean>();

  constructor(
    private readonly site: OldSite,
    private readonly into: Imported,
  ) {
    const { url = '', output } = site;
    const { origin, pathname } = new URL(isWebUrl(url) ? url : 'http://planet.invalid/');
    this.#base = new URL(origin + pathname.replace(/[^/]*\.html?$/, '').replace(/\/?$/, '/'));
    this.#webRoot = output && findWebRoot(output, percentDecode(this.#base.pathname));
  }

  /** Copies an item of `bill_of_materials`. */
  copyListed(item: string, place: string): void {
    const { folders, output = [] } = this.site;
    for (const written of this.#expand(item).filter((name) => !name.includes('://'))) {
      const name = normalize(written);
      const fault = this.#copy(name, [folders, output].flat(), this.#addressOf(name));
      if (fault) this.into.lose(place, `${written} of bill_of_materials ${fault}, so it is not copied`);
    }
  }

  /**
   * Copies the files that a template or a style sheet links to, and lists what `hinad serve` will block in it. Returns
   * its text with links that lead to the copies. `name` is its name in the template folder.
   */
  follow(name: string, text: string, label: string, address = this.#addressOf(name)): string {
    const document = name.replace(/\.liquid$/, '');
    const isCss = STYLE_SHEET.test(document);
    const relinked = replaceLinks(text, isCss, (link) => {
      const targets = formsOf(link, this.site.url ?? '').flatMap((form) => this.#expand(form));
      const available = targets.filter((target) => this.#copyLinked(target, address, label));
      return available.length > 0 ? this.#relative(link, document, address) : link;
    });
    // A feed is read elsewhere, so it keeps its absolute links, and no policy of ours applies to it.
    if (!isCss && !PAGE.test(document)) return text;

    const context = { isCss, base: this.#base, variables: this.site.scopes?.[0] };
    for (const { line, what } of findBlocked(relinked, context)) this.into.blocked.add(`${name}:${line}: ${what}`);
    return relinked;
  }

  #addressOf(name: string): URL {
    return new URL(name.split('/').map(encodeURIComponent).join('/'), this.#base);
  }

  #isInPlanet({ pathname }: URL): boolean {
    return pathname.startsWith(this.#base.pathname);
  }

  /** A file from elsewhere on the site gets its path from the site's root as its name. */
  #nameOf(url: URL): string {
    return percentDecode(url.pathname.slice(this.#isInPlanet(url) ? this.#base.pathname.length : 1));
  }

  /** Fills in each `#{key}` from each scope. A scope that lacks one of the keys gives nothing. */
  #expand(form: string): string[] {
    if (!form.includes('#{')) return [form];
    const texts = (this.site.scopes ?? []).map((scope) =>
      form.replace(/#\{([\w.-]+)\}/g, (mark, key) => String((Object.hasOwn(scope, key) && scope[key]) || mark)),
    );
    return [...new Set(texts)].filter((text) => !text.includes('#{'));
  }

  /** Returns whether the node will have the file. `from` is the address of the document that has the link. */
  #copyLinked(link: string, from: URL, label: string): boolean {
    const url = URL.parse(link, from.href);
    if (url?.host !== this.#base.host) return false;
    // Nothing says where on the disk such a link leads.
    if (link.startsWith('..') && this.#isInPlanet(from) && !this.#isInPlanet(url) && !this.#webRoot) return false;

    if (!this.#isAvailable.has(url.pathname)) {
      // This is set first, since style sheets may import each other.
      this.#isAvailable.set(url.pathname, true);
      const name = this.#nameOf(url);
      const lose = (fault: string) => this.into.lose(label, `${this.#isInPlanet(url) ? '' : '/'}${name} ${fault}`);
      const isCopied = ASSET.test(name) ? this.#copyAsset(name, url, lose) : this.#copyOther(name, url, lose);
      this.#isAvailable.set(url.pathname, isCopied);
    }
    return this.#isAvailable.get(url.pathname) === true;
  }

  /** The output folder comes before the theme, since it has the version that readers got. */
  #copyAsset(name: string, url: URL, lose: (fault: string) => void): boolean {
    const { templates } = this.into;
    const planetFolders = [this.site.output ?? [], this.site.folders].flat();
    const isPlanned = templates.has(name) || templates.has(`${name}.liquid`) || this.site.documents?.includes(name);
    const root = this.#isInPlanet(url) ? undefined : this.#webRoot;
    const isInRoot = root !== undefined && isFile(join(root, name));
    if (isInRoot && findIn(planetFolders, name)) {
      lose('has the name of another file of the planet, so it is not copied');
      return false;
    }
    const fault = isPlanned ? undefined : this.#copy(name, isInRoot ? [root] : planetFolders, url);
    if (fault) lose(fault === NOT_FOUND ? `${fault}; ${ADVICE}` : `${fault}, so it is not copied`);
    return !fault;
  }

  /** Copies a file such as the owner's own page. Most links of this kind name no file, and are skipped silently. */
  #copyOther(name: string, url: URL, lose: (fault: string) => void): boolean {
    const { output, folders, documents } = this.site;
    if (!output || !isFile(join(output, name)) || documents?.includes(name) || isBuiltIn(name)) return false;
    if (this.#webRoot && !this.#isInPlanet(url)) return false;
    // A web server may ask for a password below the top folder, or hide the planet's own files.
    const mayBePrivate = name.includes('/') || folders.some((folder) => isInside(folder, output));
    const fault = mayBePrivate ? undefined : this.#copy(name, [output], url);
    if (mayBePrivate) lose(`may be private; ${ADVICE}`);
    else if (fault) lose(`${fault}, so it is not copied`);
    return !mayBePrivate && !fault;
  }

  /** Returns the fault, if the file is not copied. */
  #copy(name: string, folders: readonly string[], address: URL): string | undefined {
    const bytes = readPublicFile(folders, name);
    if (typeof bytes === 'string') return bytes;
    this.into.templates.set(name, bytes);
    if (STYLE_SHEET.test(name)) {
      const text = decodeFile(bytes);
      const relinked = this.follow(name, text, name, address);
      if (relinked !== text) this.into.templates.set(name, new TextStyle(bytes).encode(relinked));
    }
    return undefined;
  }

  /** Makes a link relative, so that it works at any address of the node. Only its leading folders are rewritten. */
  #relative(link: string, document: string, from: URL): string {
    const [folder = ''] = /^[^{?#]*\//.exec(link) ?? [];
    const url = folder ? URL.parse(folder, from.href) : null;
    if (url?.host !== this.#base.host) return link;
    const path = `${posix.relative(`/${posix.dirname(document)}`, `/${this.#nameOf(url)}`) || '.'}/`;
    if (posix.normalize(percentDecode(folder)) === path) return link;
    return (path === './' ? '' : encodeURI(path)) + link.slice(folder.length);
  }
}

/** The output folder must end in the path of the planet's address, and the folder above that must have a front page. */
function findWebRoot(output: string, urlPath: string): string | undefined {
  const end = normalize(urlPath).slice(0, -sep.length);
  const root = end && output.endsWith(end) ? output.slice(0, -end.length) : undefined;
  return root && ['index.html', 'index.htm', 'index.php'].some((name) => isFile(join(root, name))) ? root : undefined;
}
