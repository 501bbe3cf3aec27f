// What a planet publishes: its templates, the addresses of those that we cannot convert, and its other files.
import { readFileSync } from 'node:fs';
import { basename, dirname, isAbsolute, join, normalize } from 'node:path';
import { describeError, HinadError } from '../../base/errors.js';
import { readTextFile, textOf } from '../../config/yaml/file.js';
import { isReservedName } from '../../model/document-names.js';
import type { Imported } from '../imported.js';
import { findIn, isProgram, refusalOf } from './files.js';
import { convertTemplate } from './htmltmpl.js';
import { filesUsedBy } from './used-files.js';
import type { TemplateOptions } from './variables.js';

/** Venus's other kinds of template, by extension. */
const LANGUAGES: Record<string, string> = { xslt: 'XSLT', xsl: 'XSLT', dj: 'Django', genshi: 'Genshi' };

/** Which of our documents does the job of one that a planet had. */
const STAND_INS: [RegExp, string][] = [
  [/opml/i, 'sources.opml'],
  [/atom/i, 'atom.xml'],
  [/rss|^(index|feed)\.(rdf|xml)$/i, 'rss.xml'],
  [/^(index|mobile)\.html?$/i, 'planet.html'],
];

/** What the policy of our own server blocks. */
const FOREIGN_CODE =
  /<script\b(?![^<>]*\ssrc=["']?(?!["']|\w+:|\/\/))|<link\b(?=[^<>]*stylesheet)[^<>]*href=["']?(\w+:)?\/\//i;

export interface Template {
  /** What messages call it. */
  label: string;
  /** Absent for one from the web. */
  path?: string;
  text: string;
}

/** Planet names a document after its template, less the extension. */
export const documentOf = (template: string): string => basename(template).replace(/(?<=.)\.[^.]*$/, '');

/** Why we cannot publish a file under this name, if we cannot. */
function faultOfName(name: string): string | undefined {
  if (isAbsolute(name) || /(^|\/)[.#]|~$|\.liquid$/.test(name)) return 'is no name that hinad publishes';
  if (isProgram(name)) return 'is a program, whose source hinad would publish';
  return isReservedName(name) ? 'is a document that hinad makes itself' : undefined;
}

export class Documents {
  /** The files that documents use, each with what first used it. */
  readonly #used = new Map<string, string>();

  /** `folders` are where templates and other files are looked for. `site` is where the planet was published. */
  constructor(
    private readonly folders: readonly string[],
    private readonly into: Imported,
    private readonly site: { url?: string; output?: string } = {},
  ) {}

  /** Converts a template that the settings name, or else keeps its address. */
  addNamed(name: string, place: string, options: TemplateOptions): void {
    const language = LANGUAGES[/\.(xslt?|dj|genshi)$/i.exec(name)?.[1]?.toLowerCase() ?? ''];
    const path = findIn(this.folders, name) ?? findIn(this.folders, basename(name));
    const fault = language ? `is ${language}, which is not converted` : refusalOf(path, this.folders);
    if (path && !fault) this.add({ label: basename(name), path, text: readTextFile(path) }, options);
    else this.into.lose(place, `the template ${name} ${fault}${this.keepAddress(documentOf(name))}`);
  }

  add({ label, path, text }: Template, options: TemplateOptions, document = documentOf(label)): void {
    const lose = (what: string) => this.into.lose(label, what);
    const fault = faultOfName(document) ?? (document.startsWith('_') ? 'is only a part, to hinad' : undefined);
    if (fault) {
      lose(`${document} ${fault}, so it is left out`);
      return;
    }
    const include = (name: string) => (path ? this.#included(name, dirname(path)) : 'is not fetched from the web');
    const liquid = convertTemplate({ document, text, include, lose }, options);
    this.into.templates.set(`${document}.liquid`, liquid);
    if (FOREIGN_CODE.test(liquid))
      lose(
        "inline scripts, and other hosts' scripts and style sheets, work from the output folder but not from hinad serve",
      );
    this.#noteUses(document, liquid, label);
  }

  /** Publishes one of our documents at the address of a lost one. Gives the end of a sentence that says so. */
  keepAddress(document: string): string {
    const own = /^\w[\w.-]*$/.test(document) && STAND_INS.find(([pattern]) => pattern.test(document))?.[1];
    if (!own) return `, so ${document} is not published`;
    if (own !== document) this.into.alias(document, own);
    return `, so ${document} is hinad's own ${own}`;
  }

  /** A file of the bill of materials. */
  copy(written: string, place: string): void {
    const fault = this.#copy(normalize(written), this.folders);
    if (fault) this.into.lose(place, `${written} of bill_of_materials ${fault}, so it is not copied`);
  }

  /** Copies what the documents use beyond the bill of materials. Readers got the version in the output folder. */
  copyUsedFiles(): void {
    const { templates } = this.into;
    const folders = [this.site.output ?? [], this.folders].flat();
    // A style sheet that is copied adds to the map.
    for (const [name, user] of this.#used) {
      const fault = templates.has(name) || templates.has(`${name}.liquid`) ? undefined : this.#copy(name, folders);
      if (fault)
        this.into.lose(user, `${name} ${fault}; hinad serve has it only once you put it in the template folder`);
    }
  }

  /** Says why not, if the file is not copied. */
  #copy(name: string, folders: readonly string[]): string | undefined {
    const path = faultOfName(name) ? undefined : findIn(folders, name);
    const fault = faultOfName(name) ?? refusalOf(path, folders);
    if (!path || fault) return fault;
    try {
      const bytes = readFileSync(path);
      this.into.templates.set(name, bytes);
      if (/\.css$/i.test(name)) this.#noteUses(name, textOf(bytes), name);
      return undefined;
    } catch (error) {
      throw new HinadError(`${path}: ${describeError(error)}`);
    }
  }

  #noteUses(document: string, text: string, label: string): void {
    for (const name of filesUsedBy(document, text, this.site.url))
      if (!this.#used.has(name)) this.#used.set(name, label);
  }

  /** Planet looks in `inc` beside the template. Its offshoots look beside it too. */
  #included(name: string, folder: string): { path: string; text: string } | string {
    const folders = [folder, ...this.folders];
    const path = findIn([join(folder, 'inc'), ...(/\.(tmpl|inc|html?)$/i.test(name) ? folders : [])], name);
    if (!path) return 'was not found';
    return refusalOf(path, folders) ?? { path, text: readTextFile(path) };
  }
}
