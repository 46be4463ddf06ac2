// Run with `npx tsx scripts/write-case-schema.ts` after changing src/case/setting-fields.ts.
import { writeFileSync } from 'node:fs';
import { formatCaseSchema } from '../src/case/json-schema.js';

writeFileSync(new URL('../data/case.schema.json', import.meta.url), formatCaseSchema());
