import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { loadCase } from '../../src/io/case/load.js';

export const byHandPath = (name: string) => fileURLToPath(new URL(`../fixtures/by-hand/${name}`, import.meta.url));

export const byHand = (name: string) => loadCase(byHandPath(name));

/** Each case's description has the reasoning. */
export const BY_HAND = readFileSync(byHandPath('expected.csv'), 'utf8')
  .trim()
  .split(/\r?\n/)
  .slice(1)
  .map((row) => ({ name: row.split(',')[0], capacity: Number(row.split(',')[1]) }));
