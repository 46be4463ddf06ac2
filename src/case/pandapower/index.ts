import { readText } from '../files/disk.js';
import { parseGridFile } from '../grid-file.js';
import type { CaseOptions } from '../report.js';
import type { GridData } from '../types.js';
import { convertPandapower } from './convert.js';

/**
 * Parses the text that pandapower's `to_json` writes into a radial grid. It is data: nothing in it is run.
 * @throws InputError with the table and index of each fault; also for a meshed grid.
 */
export function parsePandapower(text: string, fileName = 'net.json', options: CaseOptions = {}): GridData {
  return parseGridFile(convertPandapower, text, fileName, options);
}

/** Reads a file from pandapower's `to_json` as {@link parsePandapower} does. */
export async function readPandapower(path: string, options: CaseOptions = {}): Promise<GridData> {
  return parsePandapower(await readText(path), path, options);
}
