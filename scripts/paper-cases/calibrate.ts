// npm run calibrate [-- paper-24]: fits the scalars of data/paper-fit.json, from their present values, and rewrites the cases.
import { writeFile } from 'node:fs/promises';
import { solve } from '../../src/index.js';
import {
  deviationOf,
  measureTargets,
  PAPER_CASES,
  targetsOf,
  type FittedScalar,
  type PaperCase,
} from '../../src/studies/reproduce/targets.js';
import { FIT_FILE, readFit } from '../../src/io/paper.js';
import { broyden, worst } from './broyden.js';
import { buildCase, saveCases } from './build.js';
import { rounded } from './geometry.js';

/** In percent of a capacity, and in percentage points of an effect. */
const TOLERANCE = 0.1;
/** Of a scalar's range: enough to move a capacity by many whole vehicles. */
const PROBE = 0.01;
const MAX_STEPS = 10;

async function calibrate(name: PaperCase, scalars: FittedScalar[]): Promise<FittedScalar[]> {
  const withValues = (x: readonly number[]): FittedScalar[] => scalars.map((scalar, k) => ({ ...scalar, value: x[k] }));
  const { x, misses } = await broyden({
    start: scalars.map(({ value }) => value),
    probes: scalars.map(({ min, max }) => PROBE * (max - min)),
    allowed: (x) => scalars.map(({ min, max, digits }, k) => rounded(Math.min(max, Math.max(min, x[k])), digits)),
    maxSteps: MAX_STEPS,
    misses: async (x) => {
      const study = buildCase(name, withValues(x));
      const capacities: number[] = [];
      for (const { settings } of targetsOf(name))
        capacities.push((await solve(study, { ...settings, upperBound: false, leastCost: false })).capacity);
      const measured = measureTargets(name, capacities);
      const given = scalars.map(({ key }, k) => `${key} ${x[k]}`);
      const found = measured.map(({ figure, ours }) => `${figure} ${rounded(ours, 2)}`);
      console.log(`${name}: ${given.join(', ')} -> ${found.join(', ')}`);
      return measured.map((target) => deviationOf(target) / TOLERANCE);
    },
  });
  if (worst(misses) > 1) {
    console.error(`${name}: the best fit, which is kept, still misses by ${rounded(worst(misses) * TOLERANCE, 2)}.`);
    process.exitCode = 1;
  }
  return withValues(x);
}

const asked = process.argv.slice(2);
if (!asked.every((name) => PAPER_CASES.includes(name as PaperCase))) {
  console.error(`Give ${PAPER_CASES.join(' or ')}, or nothing for both.`);
  process.exit(2);
}
const before = await readFit();
const fit: FittedScalar[] = [];
for (const name of PAPER_CASES) {
  const scalars = before.filter((scalar) => scalar.case === name);
  fit.push(...(asked.length === 0 || asked.includes(name) ? await calibrate(name, scalars) : scalars));
}
await writeFile(FIT_FILE, `${JSON.stringify(fit, null, 2)}\n`);
await saveCases(fit);
// Node 20 can deadlock on a natural exit while V8 still compiles the solver in the background.
process.stdout.write('', () => process.exit());
