import { afterEach, describe, expect, it } from 'vitest';
import { defineCase, solve, type Case, type CaseInput } from '../../src/index.js';
import { DESCENT } from '../../src/solve/tuning.js';
import { randomCase } from '../support/random-case.js';

const { leastSlots } = DESCENT;
afterEach(() => Object.assign(DESCENT, { leastSlots }));

const changed = (study: Case, changes: Partial<CaseInput>) => defineCase({ ...study, ...changes });
const seeds = (first: number) => Array.from({ length: 10 }, (_, k) => first + k);

/** Every power and every flow is `factor` times as large, and every voltage drop the same. */
const enlarged = (study: Case, factor: number) =>
  changed(study, {
    buses: study.buses.map(({ id, pMw, qMvar }) => ({ id, pMw: pMw * factor, qMvar: qMvar * factor })),
    lines: study.lines.map(({ from, to, rOhm, xOhm }) => ({ from, to, rOhm: rOhm / factor, xOhm: xOhm / factor })),
    substations: study.substations.map(({ bus, voltagePu, pMaxMw }) => ({ bus, voltagePu, pMaxMw: pMaxMw! * factor })),
    links: study.links.map((link) => ({ ...link, capacityPerHour: link.capacityPerHour * 1000 * factor })),
    stations: study.stations.map(({ id, node, bus }) => ({ id, node, bus })),
    fleet: { ...study.fleet, balance: 'pooled' },
    sops: [],
    generators: [],
    background: [],
  });

describe.each([
  ['estimated', 0],
  ['by the simplex method alone', Infinity],
])('with the master %s', (_, leastSlots) => {
  const solved = (study: Case) => Object.assign(DESCENT, { leastSlots }) && solve(study, { upperBound: false });

  it.each([...seeds(484), 1046])('seed %i loses nothing by a battery of many times its grid', async (seed) => {
    const study = randomCase(seed);
    const [without, within] = [
      await solved(study),
      await solved(changed(study, { storage: [{ bus: study.stations[0].bus, mw: 50, mwh: 500 }] })),
    ];
    expect(within.capacity).toBeGreaterThanOrEqual(0.98 * without.capacity - 1);
  });

  it.each([...seeds(154), 139])('seed %i loses nothing by SOPs of 1,000 MVA', async (seed) => {
    const study = randomCase(seed);
    const sops = study.sops.map((sop) => ({ ...sop, mva: 1000 }));
    const [small, large] = [await solved(study), await solved(changed(study, { sops }))];
    expect(large.capacity).toBeGreaterThanOrEqual(0.98 * small.capacity - 1);
  });
});

it.each(seeds(5150))('seed %i with pools hosts a thousand times as many on such a grid', async (seed) => {
  const [one, many] = [await solve(enlarged(randomCase(seed), 1)), await solve(enlarged(randomCase(seed), 1000))];
  expect(Math.abs(many.capacity / 1000 - one.capacity)).toBeLessThanOrEqual(0.01 * one.capacity + 1);
});
