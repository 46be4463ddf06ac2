import type { Result } from '../result/types.js';
import { loadResult } from '../studies/saved/load.js';
import { comparisonNote } from '../view/tables/comparison.js';
import { compare, formatTable, type TableFormat } from '../view/tables/index.js';

/** `evhost compare` */
export async function run(dirs: string[], flags: { format: TableFormat; json?: boolean }): Promise<void> {
  const results: Result[] = [];
  for (const dir of dirs) results.push(await loadResult(dir));
  const [numbered, note] = [compare(results), comparisonNote(results)];
  // Where the settings do not tell the results apart, their folders say more than numbers.
  const table = numbered.column('result')
    ? compare(Object.fromEntries(dirs.map((dir, i) => [dir, results[i]])))
    : numbered;
  if (flags.json) return console.log(JSON.stringify({ rows: table.objects(), note }, null, 2));
  process.stdout.write(formatTable(table, flags.format, { note }));
  if (flags.format === 'csv') console.error(note);
}
