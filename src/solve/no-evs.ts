import { periodNames } from '../case/cycle.js';
import { InfeasibleError, InputError } from '../errors.js';
import { needKwh } from '../fleet/charging.js';

import { LinearProgram } from '../lp/program.js';
import { loadSolver } from '../lp/runtime.js';

import { isBalance, readingOf } from '../model/grid-limits.js';
import { roadLimitAt } from '../model/limits.js';
import type { System } from '../model/system.js';
import { ELEMENT_WORDING, LIMIT_WORDING, withUnit } from '../result/describe.js';
import { ROUNDING } from '../model/road-limits.js';
import { travelTimeIndex } from '../traffic/network.js';
import { GridCuts, type GridCut } from './cuts/grid-cuts.js';
import { IslandCuts } from './cuts/island-cuts.js';

import { Master } from './master/master.js';
import { ModelRows } from './master/model-rows.js';
import { SopColumns } from './columns/sop-columns.js';
import { Simplex } from './master/simplex.js';
import type { EmptyDay, Problem } from './problem.js';
import type { Run } from './run.js';

const ALLOWED_EXCESS = 2e-5;
const MAX_ROUNDS = 500;

/** Throws an `InfeasibleError` if a road or grid limit is broken before any EV is added, whatever the SOPs do. */
export async function checkWithoutEvs(problem: Omit<Problem, 'empty'>, run: Run): Promise<EmptyDay> {
  checkTrips(problem.system);
  checkRoads(problem.system);
  return checkGrid(problem, run);
}

function checkRoads(system: System): void {
  const { all, emptyLevels, maxLevel, maxIndex } = system.roadLimits;
  const broken = emptyLevels.flatMap((levels, period) =>
    [...levels].flatMap((level, limit) => {
      const tti = travelTimeIndex(all[limit].curve, level);
      const isOver = level > (1 + ALLOWED_EXCESS) * maxLevel[period][limit];
      return isOver ? { limit, period, tti, margin: tti - maxIndex[period][limit] } : [];
    }),
  );
  if (broken.length === 0) return;
  const { limit, period, tti, margin } = broken.reduce((a, b) => (b.margin > a.margin ? b : a));
  const { kind, element, bound } = roadLimitAt(system, limit, period);
  const noun = ELEMENT_WORDING[kind].toLowerCase();
  const count = new Set(broken.map((each) => all[each.limit].element)).size;
  const several = `${count} ${noun}s are past their limit. The worst, ${noun} ${element},`;
  const subject =
    count > 1 ? several : kind === 'network' ? 'the network' : `1 ${noun} is past its limit: ${noun} ${element}`;
  const highest = broken.reduce((most, each) => Math.max(most, each.tti), 1);
  const enough = Math.ceil(105 * highest) / 100;
  const ways = [
    'set roads.ttiAllowance to 0.05, so that what is congested already may get 5% worse (--set roads.ttiAllowance=0.05)',
    broken.every((each) => all[each.limit].name === 'ttiMax') && `raise roads.ttiMax to ${enough} (--tti ${enough})`,
    kind === 'road' && `give ${count > 1 ? 'those roads' : 'it'} a tti_max of ${enough} or none in roads.csv`,
  ].filter(Boolean);
  throw new InfeasibleError(
    `Even with no EVs, ${subject} has a travel time index of ${withUnit(tti, 'ttiMax')} at ` +
      `${periodNames(system.case)[period]}, ${withUnit(margin, 'ttiMax')} above the limit of ${bound}. ` +
      `To study this case, ${ways.join('; or ')}.`,
    { kind, element, period, margin },
  );
}

/** Congestion and detours can make a trip too long, or a need too large, where free flow did not. */
function checkTrips(system: System): void {
  const { case: study, roads, pairs, emptyFlows: flows } = system;
  const refuse = (pair: number, period: number, cause: string): never => {
    const [from, to] = [pairs[pair].origin, pairs[pair].destination].map((node) => roads.nodeIds[node]);
    throw new InputError(`The trip from node ${from} to node ${to} at ${periodNames(study)[period]} ${cause}`);
  };
  const tooLong = (minutes: number): string =>
    `takes ${minutes.toFixed(1)} minutes, more than two periods, so its arrivals would go negative. Use longer periods.`;
  const { pair, period, minutes } = flows.longestTrip;
  const mostMinutes = 2 * study.periodMinutes * (1 + ROUNDING);
  if (minutes > mostMinutes) refuse(pair, period, tooLong(minutes));
  for (const trip of system.trips) {
    const [own, { fleet, mostKwh }] = [trip.pair[trip.station], trip.cohort[trip.station]];
    trip.parts.forEach((part, t) => {
      const need = needKwh(fleet, flows.km[t][own]);
      if (part > 0 && flows.minutes[t][own] > mostMinutes) refuse(own, t, tooLong(flows.minutes[t][own]));
      if (part === 0 || need <= mostKwh) return;
      const cause = `needs ${need.toFixed(2)} kWh by its fastest route, but the stay can charge only ${mostKwh.toFixed(2)} kWh.`;
      refuse(own, t, `${cause} Lengthen the stay, or raise the charger power.`);
    });
  }
}

/** Finds the set-points with the least excess over any limit. */
async function checkGrid({ system, layout, constraints }: Omit<Problem, 'empty'>, run: Run): Promise<EmptyDay> {
  const lp = new LinearProgram(await loadSolver(), { presolve: 'off' });
  try {
    const [master, simplex] = [new Master(layout.count), new Simplex(lp)];
    const grid = new GridCuts(system, layout, master);
    const islands = new IslandCuts(system, layout, master, grid);
    const sops = new SopColumns(system, layout, master);
    const modelRows = new ModelRows(layout, master);
    master.costs[layout.excess] = 1;
    // Without a price on losses an SOP would be set anywhere that is feasible.
    master.costs.fill(1e-6, layout.sopLossMw, layout.sopLossMw + system.case.sops.length * system.periods);
    master.addColumn({ indices: [layout.excess], values: [1] }, { keep: true });
    sops.adopt(islands.settled(sops.plan()));
    for (let round = 0; ; round++) {
      master.solve(simplex, 'rows');
      if (modelRows.separate(master.values) > 0) continue;
      const held = grid.live;
      const hidden = round < MAX_ROUNDS ? islands.separate(master.values, 1e-7) : 0;
      const { added, excess } = grid.separate(master.values, 1e-7);
      const proposed = sops.propose(master.dualPrices, 1e-9);
      if (hidden > 0) continue;
      // The master's excess, less what other set-points could gain, is the least there can be, unless a row of it was wrong.
      const isLeast =
        !held.some(({ row }) => row.removed) &&
        excess - master.values[layout.excess] + proposed.gain <= 1e-6 * (1 + excess);
      const isSettled = isLeast || added + proposed.added === 0 || round >= MAX_ROUNDS;
      if (excess <= 2e-7 || (isSettled && excess <= ALLOWED_EXCESS))
        return {
          setPoints: { sops: islands.settled(sops.plan()), ...modelRows.setPoints(constraints) },
          excess,
        };
      if (isSettled && !(round < MAX_ROUNDS && grid.caps.raise())) throw infeasibility(system, grid, master);
      await run.yieldToEventLoop();
    }
  } finally {
    lp.dispose();
  }
}

function infeasibility(system: System, grid: GridCuts, master: Master): InfeasibleError {
  const blame = ({ row, norm, limit }: GridCut): number => (-row.dual / norm) * limit.scale;
  // An island goes short because of another limit, or else because of its SOP's rating.
  const own = grid.live.filter((cut) => !isBalance(cut.limit.named) && blame(cut) > 1e-9);
  const { limit, period } = (own.length > 0 ? own : grid.live).reduce((a, b) => (blame(b) > blame(a) ? b : a));
  const { kind, element, bound, limit: name } = limit.named;
  const solved = grid.solveAt(master.values, system.grid.feederOf[limit.quantity[0].bus], period);
  const value = readingOf(limit, grid.flow);
  const margin = Math.abs(value - bound);
  if (isBalance(limit.named))
    return new InfeasibleError(
      `Even with no EVs, SOP ${element} is too small to supply its island at ${periodNames(system.case)[period]}: ` +
        'raise its rating, or lower the load.',
      { kind, element, period },
    );
  const words = { ...LIMIT_WORDING[name], element: ELEMENT_WORDING[kind] };
  const help = system.case.sops.some(({ mva }) => mva > 0) ? ' and the SOPs at their best' : '';
  return new InfeasibleError(
    `Even with no EVs${help}, ${words.element.toLowerCase()} ${element} is at ${withUnit(value, name)} at ` +
      `${periodNames(system.case)[period]}, ${withUnit(margin, name)} past its ${words.limit} of ` +
      `${withUnit(bound, name)}${solved ? '' : ', and the voltage then collapses'}: ` +
      'loosen the limit, lower the load or reinforce the grid.',
    { kind, element, period, margin },
  );
}
