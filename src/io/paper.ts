import { readFile } from 'node:fs/promises';
import { reproduceOn, type ReproduceOptions, type Reproduction } from '../studies/reproduce/reproduce.js';
import type { FittedScalar } from '../studies/reproduce/targets.js';
import { loadCase } from './case/load.js';

export const FIT_FILE = new URL('../../data/paper-fit.json', import.meta.url);

export async function readFit(): Promise<FittedScalar[]> {
  return JSON.parse(await readFile(FIT_FILE, 'utf8')) as FittedScalar[];
}

/** Computes every figure of the paper on the bundled reconstructions of its two cases. */
export async function reproduce(options: ReproduceOptions = {}): Promise<Reproduction> {
  const cases = { 'paper-24': await loadCase('paper-24'), 'paper-56': await loadCase('paper-56') };
  return reproduceOn(cases, await readFit(), options);
}
