// Adds a planet's templates to an import. A template that cannot be converted may keep its address.
import { basename, dirname, join } from 'node:path';
import { readTextFile } from '../../config/yaml/file.js';
import { faultOfFile, faultOfName, findIn, NOT_FOUND, TEMPLATE } from '../files.js';
import type { Imported } from '../imported.js';
import { convertTemplate, type TemplateFile } from './htmltmpl.js';
import { type OldSite, UsedFiles } from './used-files.js';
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

interface Template {
  /** The name that messages give it. */
  label: string;
  /** A template from the web has no path. */
  path?: string;
  text: string;
}

/** Planet names a document after its template, without the last extension. */
export const documentOf = (template: string): string => basename(template).replace(/(?<=.)\.[^.]*$/, '');

export class Documents {
  readonly usedFiles: UsedFiles;

  constructor(
    private readonly site: OldSite,
    private readonly into: Imported,
  ) {
    this.usedFiles = new UsedFiles(site, into);
  }

  /** Converts a template that the settings name, or else keeps its address. */
  addNamed(name: string, place: string, options: TemplateOptions): void {
    const { folders } = this.site;
    const language = LANGUAGES[/\.(xslt?|dj|genshi)$/i.exec(name)?.[1]?.toLowerCase() ?? ''];
    const path = findIn(folders, name) ?? findIn(folders, basename(name));
    const file = language ? `is ${language}, which is not converted` : readTemplate(path, folders);
    if (typeof file !== 'string') this.add({ label: basename(name), ...file }, options);
    else this.into.lose(place, `the template ${name} ${file}${this.keepAddress(documentOf(name))}`);
  }

  add({ label, path, text }: Template, options: TemplateOptions, document = documentOf(label)): void {
    const lose = (what: string) => this.into.lose(label, what);
    const fault = faultOfName(document) ?? (document.startsWith('_') ? 'is only a part, to hinad' : undefined);
    if (fault) {
      lose(`${document} ${fault}, so it is left out`);
      return;
    }
    const include = (name: string) => (path ? this.#readInclude(name, dirname(path)) : 'is not fetched from the web');
    const liquid = convertTemplate({ document, text, include, lose }, options);
    const name = `${document}.liquid`;
    this.into.templates.set(name, this.usedFiles.follow(name, liquid, label));
  }

  /** Publishes one of our documents at the address of a lost one. Returns the end of a sentence that says so. */
  keepAddress(document: string): string {
    const own = /^\w[\w.-]*$/.test(document) && STAND_INS.find(([pattern]) => pattern.test(document))?.[1];
    if (!own) return `, so ${document} is not published`;
    if (own !== document) this.into.alias(document, own);
    return `, so ${document} is hinad's own ${own}`;
  }

  /** Planet looks for an included file in `inc` beside the template. Its offshoots also look beside the template. */
  #readInclude(name: string, folder: string): TemplateFile | string {
    const folders = [folder, ...this.site.folders];
    return readTemplate(findIn([join(folder, 'inc'), ...(TEMPLATE.test(name) ? folders : [])], name), folders);
  }
}

/** The file, or else the fault that forbids its use. */
function readTemplate(path: string | undefined, folders: readonly string[]): TemplateFile | string {
  return path ? (faultOfFile(path, folders) ?? { path, text: readTextFile(path) }) : NOT_FOUND;
}
