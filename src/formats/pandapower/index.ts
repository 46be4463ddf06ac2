import { parseGridFile } from '../grid-file.js';
import type { CaseOptions } from '../../case/report.js';
import type { GridData } from '../../case/types.js';
import { convertPandapower } from './convert.js';

/**
 * Parses the text that pandapower's `to_json` writes into a radial grid. It is data: nothing in it is run.
 * @throws InputError with the table and index of each fault; also for a meshed grid.
 */
export function parsePandapower(text: string, fileName = 'net.json', options: CaseOptions = {}): GridData {
  return parseGridFile(convertPandapower, text, fileName, options);
}
