import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { SETTINGS_PAGE, withKeyTables } from '../../config/key-tables.js';
import { keys as words } from '../../src/i18n/en/keys.ts';
import { choice } from '../../src/model/key-types.ts';
import { KEYS } from '../../src/model/source-keys.ts';

const page = readFileSync(SETTINGS_PAGE, 'utf8');

test("the manual has the table's keys; if not, run: npm run build && node config/update-schema.js", () => {
  expect(page).toBe(withKeyTables(page, KEYS, words));
});

test('a new key gets one row, with its choices, default and help, in the table of its kind', () => {
  const key = { name: 'order', type: choice('newest', 'oldest'), default: 'newest' };
  const updated = withKeyTables(page, { ...KEYS, feed: [...KEYS.feed, key] }, { ...words, order: { hint: 'a|b' } });
  const [before, after] = updated.split('| `order` | `newest` or `oldest` | `newest` | a\\|b |\n');
  expect(after).toMatch(/^\n<!-- end of feed keys -->/);
  expect(before + after).toBe(withKeyTables(page, KEYS, words));
});

test('a page that has lost a marker is refused', () => {
  expect(() => withKeyTables(page.replace('<!-- end of peer keys -->', ''), KEYS, words)).toThrow('end of peer keys');
});
