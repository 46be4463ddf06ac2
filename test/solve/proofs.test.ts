import { describe, expect, it } from 'vitest';
import { detourPath } from '../../bench/detours.js';
import { detourTown } from '../../bench/towns.js';
import { loadCase, solve, type Case } from '../../src/index.js';
import { SolverThread } from '../../src/lp/solver-thread.js';
import { scanRoads } from '../../src/solve/bound/fixed-choices.js';
import { narrowRanges } from '../../src/solve/bound/narrowing.js';
import { mostVehicles } from '../../src/solve/bound/period-bound.js';
import { prepare } from '../../src/solve/prepare.js';
import { describeShared, shared } from '../support/needs.js';

const KINDS = ['link', 'trip', 'network'] as const;
const base = await loadCase(detourPath('town-31'));

/** The first seeded towns that have at most 12 road nodes and whose roads bind, so that a proof takes a moment. */
async function smallTowns(ttiOf: (typeof KINDS)[number], count: number, pricing: boolean) {
  const found = [];
  for (let seed = 1; found.length < count; seed++) {
    const town = detourTown(base, seed, ttiOf);
    if (town.nodes.length > 12) continue;
    const result = await solve(town, { pricing, leastCost: false });
    if (['road', 'trip', 'network'].includes(result.binding[0].kind)) found.push({ town, result });
  }
  return found;
}

/** The scan from three times the capacity, if it is told that the best plan hosts 10% fewer. */
async function misledScan(study: Case, capacity: number) {
  const { problem, run } = await prepare(study, { pricing: false });
  return scanRoads(problem.system, run, [0.9 * capacity, 3 * capacity]);
}

describe.each(KINDS)('under the TTI limit of each %s', (ttiOf) => {
  it('the default bound is within 2% without pricing, and a false incumbent cannot pull it below the plan', async () => {
    for (const { town, result } of await smallTowns(ttiOf, 2, false)) {
      expect(result.upperBound).toBeLessThanOrEqual(1.02 * result.capacity);
      const [{ capacity }, bound] = [result, await misledScan(town, result.capacity)];
      expect(bound).toBeGreaterThanOrEqual(capacity);
      expect(bound).toBeLessThanOrEqual(1.02 * capacity);
    }
  });

  it("a period's ranges and its MILP admit the verified plan with pricing, and refuse half as many more", async () => {
    const [{ town, result }] = await smallTowns(ttiOf, 1, true);
    const { capacity, binding, operation } = result;
    const [{ problem, run }, solver, [period]] = [await prepare(town, {}), new SolverThread(), binding[0].periods];
    const proven = async (vehicles: [number, number]) => {
      const ranges = await narrowRanges(problem.system, vehicles, run);
      const relaxation = { period, vehicles, ranges, errorMinutes: 0.12, withPrices: false };
      return { ranges, ...(await mostVehicles(problem.system, solver, relaxation, 120, run)) };
    };
    try {
      const { ranges, vehicles } = await proven([0.9 * capacity, 1.001 * capacity]);
      expect(vehicles).toBeGreaterThanOrEqual(capacity);
      ranges.forEach(({ flows }, t) =>
        operation.links.forEach(({ flowPerHour }, link) => {
          // An equilibrium fixes a flow only to about a thousandth.
          expect(flowPerHour[t]).toBeGreaterThanOrEqual(0.999 * flows.least[link] - 0.1);
          expect(flowPerHour[t]).toBeLessThanOrEqual(1.001 * flows.most[link] + 0.1);
        }),
      );
      expect((await proven([1.5 * capacity, 1.6 * capacity])).vehicles).toBeLessThan(1.5 * capacity);
    } finally {
      solver.dispose();
    }
  });
});

describeShared('the proof on a public network without pricing', () => {
  // An independent scan over the exact equilibrium gave 205.6.
  it('stays above the capacity of Sioux Falls when told of 10% fewer, and comes within 2%', async () => {
    const study = await loadCase(shared('cases/ieee33-siouxfalls-rush'));
    const bound = await misledScan(study, 205.6);
    expect(bound).toBeGreaterThanOrEqual(205.5);
    expect(bound).toBeLessThanOrEqual(1.02 * 205.6);
  });
});
