// After a build: copies the keys of sources from their table into hinad.schema.json, which editors read.
import { writeFileSync } from 'node:fs';
import { SCHEMA_FILE, settingsSchema } from '../dist/config/schema.js';

writeFileSync(SCHEMA_FILE, `${JSON.stringify(settingsSchema(), null, 2)}\n`);
