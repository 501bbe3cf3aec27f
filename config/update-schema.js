// After a build: copies the keys of sources from their table into hinad.schema.json, which editors read, and the manual.
import { readFileSync, writeFileSync } from 'node:fs';
import { SCHEMA_FILE, settingsSchema } from '../dist/config/schema.js';
import { keys as words } from '../dist/i18n/en/keys.js';
import { KEYS } from '../dist/model/source-keys.js';
import { SETTINGS_PAGE, withKeyTables } from './key-tables.js';

writeFileSync(SCHEMA_FILE, `${JSON.stringify(settingsSchema(), null, 2)}\n`);
writeFileSync(SETTINGS_PAGE, withKeyTables(readFileSync(SETTINGS_PAGE, 'utf8'), KEYS, words));
