import { readFileSync, writeFileSync } from 'node:fs';
import { checkCase, initCase, solve, type InitOptions } from '../../src/index.js';
import { describeProblem } from '../../src/errors.js';
import { scratch } from '../case/support.js';
import { fixture } from '../support/fixtures.js';

export const faultText = (name: string) => readFileSync(fixture(`faults/${name}.json`), 'utf8');

export function saved(text: string, suffix = '.json') {
  const path = scratch(suffix);
  writeFileSync(path, text);
  return path;
}

/** What `init` and then `solve` give for a grid file. */
export async function initAndSolve(grid: string, stations: InitOptions['stations'], more: Partial<InitOptions> = {}) {
  const path = scratch();
  const made = await initCase(path, { grid, stations, onWarning: () => undefined, ...more });
  const warnings = (await checkCase(path)).map(describeProblem);
  return { ...made, path, warnings, result: await solve(made.case) };
}
