import { escapeRegExp } from './text.js';

/**
 * Cuts every absolute path and file URL in a message down to its last part. Nothing tells where a path with a space
 * or a quote in it ends, so `known` names the folders that may have one.
 */
export function hideFolders(message: string, known: readonly string[]): string {
  if (!message.includes('/')) return message;
  const folders = known.filter((folder) => /[\s'"]/.test(folder)).sort((a, b) => b.length - a.length);
  const step = `/+[^\\s'"/]+`;
  const start = [...folders.map(escapeRegExp), `(?:file://)?(?=${step}/)`].join('|');
  const path = new RegExp(`(?<=^|[\\s'"(=])(?:${start})(?:${step})*`, 'g');
  return message.replace(path, (found) => `…${found.slice(found.lastIndexOf('/'))}`);
}
