import { checkTopology } from '../checks/topology.js';
import { readText } from '../files/disk.js';
import { Report } from '../report.js';
import type { GridData } from '../types.js';
import { convertMatpower } from './convert.js';

/**
 * Parses the text of a MATPOWER case file into a radial grid in physical units. The text is never executed: its
 * assignments and arithmetic are applied, and any other statement is an error.
 * @throws InputError with the line of each fault; also for a meshed grid or a voltage-controlled generator.
 */
export function parseMatpower(text: string, fileName = 'case.m'): GridData {
  const report = new Report();
  const found = report.attempt(() => convertMatpower(text, fileName, report));
  if (found) {
    const { data, lineOf } = found;
    for (const table of ['buses', 'lines', 'substations'] as const) {
      report.sources.set(table, { file: fileName, rows: data[table].map((element) => lineOf.get(element) ?? 0) });
      data[table].forEach((element, index) => report.locate(element, table, index));
    }
    if (data.substations.length > 0) checkTopology(data, report);
    else report.error({ file: fileName }, 'there is no supply: no slack bus (type 3) has a generator in service');
  }
  report.conclude();
  return found!.data;
}

/** Reads a MATPOWER case file as {@link parseMatpower} does. */
export async function readMatpower(path: string): Promise<GridData> {
  return parseMatpower(await readText(path), path);
}
