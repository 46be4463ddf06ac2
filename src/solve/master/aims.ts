import { sum } from '../../fleet/demand.js';
import { highest } from '../../lists.js';
import { costPerMw } from '../../model/grid.js';
import { THOUSAND } from '../../model/model.js';
import { FINISH, OWN } from '../tuning.js';
import type { Aim, Decomposition } from './decomposition.js';
import { linearPartOf, type OwnObjective } from './layout.js';
import { priceLosses } from '../cuts/loss-cuts.js';
import { spread } from './sparse.js';

/** From now on the master holds N, and minimises purchase plus loss cost, in MWh at the mean tariff. Each loss counts twice. */
export function minimiseCost(parts: Decomposition): void {
  const { system, problem, master, grid } = parts;
  const { layout, constraints } = problem;
  const { case: study, periods, periodHours } = system;
  const tariffs = system.times.map((_, period) => costPerMw(system, period));
  const meanPerMwh = sum(tariffs.map(Math.abs)) / (periods * periodHours);
  // With no tariff at all, the least energy is bought.
  const perMw = tariffs.map((cost) => (meanPerMwh > 0 ? cost / meanPerMwh : periodHours));
  // A negative tariff would reward losses, which is not convex; they are then left unpriced.
  const perLoss = perMw.map((price) => Math.max(2 * price, 1e-3));
  const isIsland = (feeder: number): boolean => system.grid.sources[feeder].converter !== undefined;
  const costs = new Float64Array(layout.count);
  perMw.forEach((price, period) => {
    layout.loads[period].forEach((loads, feeder) => {
      // An island buys through the feeder that its SOP draws from. A small price on any surplus there keeps that at 0.
      const own = isIsland(feeder) ? -FINISH.surplusPrice * periodHours : price;
      for (const { index, factor, isReactive } of loads) costs[index] += isReactive ? 0 : factor * own;
    });
    study.sops.forEach((_, sop) => (costs[layout.sopLossMw + sop * periods + period] = perLoss[period] - price));
  });
  for (const term of constraints.flatMap(({ addsTo, terms }) => (addsTo?.variable === 'cost' ? terms : [])))
    spread(linearPartOf(layout.model, term), 1 / (meanPerMwh || THOUSAND), costs);
  const baseMwh = sum(system.baseLoads.map(({ pMw }, period) => Math.abs(sum(pMw) * perMw[period])));
  const size = (thousands: number): number => baseMwh + (thousands * study.fleet.batteryKwh) / 2;
  parts.aimAt({ costs, holdsVehicles: true, roundingCost: 10 * baseMwh + 1, size });
  const allowedMwh = (FINISH.losses.ofGap * FINISH.gap * baseMwh) / (2 * system.grid.feeders.length * periods);
  const lossPrice = (feeder: number, period: number): number => perLoss[period] / (isIsland(feeder) ? 2 : 1);
  priceLosses(problem, master, grid, lossPrice, allowedMwh / periodHours);
}

/**
 * The user's objective with N free, and the factor that it has in the master. That factor makes it about as large as N in
 * thousands, so that the penalties which suit the search for N suit it too.
 */
export function ownAim(
  { problem, master, vehicles, vehicleWorthMwh }: Decomposition,
  own: OwnObjective,
): [Aim, number] {
  const { indices, values } = own.costs;
  const sizeNow = (): number => sum(indices.map((index, k) => Math.abs(values[k] * master.values[index])));
  const thousands = Math.max(vehicles, 1) / THOUSAND;
  const weight = thousands / (Math.max(sizeNow(), 0.1 * highest([0, ...values.map(Math.abs)])) || 1);
  const costs = new Float64Array(problem.layout.count);
  spread(own.costs, weight, costs);
  costs[problem.layout.vehicles] -= OWN.vehicleTie;
  const size = (): number => Math.max(weight * sizeNow(), 1e-3 * thousands);
  return [{ costs, holdsVehicles: false, roundingCost: (thousands * vehicleWorthMwh) / 10, size }, weight];
}
