import { escapeRegExp } from './text.js';

/**
 * Shortens every absolute path and file URL in a message to its last part. The end of a path with a space or a quote in
 * it cannot be detected, so `known` lists the folders that may have one.
 */
export function hideFolders(message: string, known: readonly string[]): string {
  if (!message.includes('/')) return message;
  const folders = known.filter((folder) => /[\s'"]/.test(folder)).sort((a, b) => b.length - a.length);
  const segment = `/+[^\\s'"/]+`;
  const start = [...folders.map(escapeRegExp), `(?:file://)?(?=${segment}/)`].join('|');
  const path = new RegExp(`(?<=^|[\\s'"(=])(?:${start})(?:${segment})*`, 'g');
  return message.replace(path, (found) => `…${found.slice(found.lastIndexOf('/'))}`);
}
