// Planet's relative paths start in the folder where it was run, which its settings do not name.
import { dirname, join, resolve } from 'node:path';
import { looksLikeUrl } from '../../base/url.js';
import { findIn, isFile, statOf } from '../files.js';
import { type Ini, wordsOf } from './ini.js';

/** The path of a theme's `config.ini`. Venus looks in the folder where it runs, and in `themes` below that. */
export const findTheme = (folder: string, theme: string): string | undefined =>
  findIn([folder, join(folder, 'themes')], join(theme, 'config.ini'));

/** Picks the likely folder from which most of the settings' paths exist. `home` is the folder of the settings. */
export function findRunFolder({ planet: { options }, others }: Ini, home: string): string {
  const { template_files, template_directories, output_theme, output_dir = 'output' } = options;
  const paths = [
    ...wordsOf(template_files),
    ...wordsOf(template_directories),
    ...others.flatMap(({ name }) => (looksLikeUrl(name) ? [] : [name])),
  ];
  const scoreOf = (folder: string) =>
    2 * paths.filter((path) => statOf(resolve(folder, path))).length +
    2 * Number(Boolean(output_theme && findTheme(folder, output_theme))) +
    Number(isFile(resolve(folder, output_dir, 'index.html')));
  const folders = [home, dirname(home), process.cwd(), resolve(home, '../..'), resolve(home, '../../..')];
  const scores = folders.map(scoreOf);
  return folders[scores.indexOf(Math.max(...scores))] ?? home;
}
