import type { Result } from '../result/types.js';
import { loadResult } from '../io/results/load.js';
import { comparisonNote, comparisonRows } from '../view/tables/comparison.js';
import { compare, formatTable, toTable, type TableFormat } from '../view/tables/index.js';
import { print, printError } from './print.js';

/** `evhost compare` */
export async function run(dirs: string[], flags: { format: TableFormat; json?: boolean }): Promise<void> {
  const results: Result[] = [];
  for (const dir of dirs) results.push(await loadResult(dir));
  const [numbered, note] = [comparisonRows(results), comparisonNote(results)];
  // Where the settings do not tell the results apart, their folders say more than numbers.
  const labelled = numbered.columns.includes('result')
    ? Object.fromEntries(dirs.map((dir, i) => [dir, results[i]]))
    : results;
  if (flags.json) return print(JSON.stringify({ rows: compare(labelled).objects(), note }, null, 2));
  print(formatTable(toTable(comparisonRows(labelled)), flags.format, { note }).replace(/\n$/, ''));
  if (flags.format === 'csv') printError(note);
}
