import { parseGridFile } from '../grid-file.js';
import type { CaseOptions } from '../../case/report.js';
import type { GridData } from '../../case/types.js';
import { convertMatpower } from './convert.js';

/**
 * Parses the text of a MATPOWER case file into a radial grid in physical units. The text is never executed: its
 * assignments and arithmetic are applied, and any other statement is an error.
 * @throws InputError with the line of each fault; also for a meshed grid.
 */
export function parseMatpower(text: string, fileName = 'case.m', options: CaseOptions = {}): GridData {
  return parseGridFile(convertMatpower, text, fileName, options);
}
