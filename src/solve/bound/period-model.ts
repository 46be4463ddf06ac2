import { times, type Operand, type Variable } from '../../lp/algebra.js';
import type { Path } from '../../model/approximation.js';
import { Model, THOUSAND } from '../../model/model.js';
import type { System } from '../../model/system.js';
import { mostLag, sumOver, TIE_MINUTES } from '../../traffic/candidates.js';
import { CERTIFY } from '../tuning.js';
import { addFreeRoutes } from './free-routes.js';
import { addLinkCurve, FLOW, type LinkCurve } from './link-curves.js';
import { addDemand, type PeriodDemand } from './period-demand.js';
import { loosened, loosenedFlow, type PeriodRange, type Range } from './ranges.js';

/** One period's traffic in every feasible plan with N in `vehicles`. It leaves out the grid. */
export interface PeriodRelaxation {
  readonly period: number;
  readonly vehicles: Range;
  readonly ranges: readonly PeriodRange[];
  /** By about how much a link's time may be misjudged. */
  readonly errorMinutes: number;
  /** Whether one set of prices must buy all its transfers. */
  readonly withPrices: boolean;
}

export interface PeriodModel extends PeriodDemand {
  readonly model: Model;
  readonly links: readonly LinkCurve[];
  /** The part of the traffic by which it stays short of every limit. A plan may leave none. */
  readonly room: Variable;
}

/**
 * At equilibrium nobody is slower than the fastest path, so the links' Σ x·t is the pairs' Σ rate·u. That one row states
 * Wardrop's conditions as closely as the ranges allow. `withIntegers` adds the binaries that state them path by path.
 */
export function periodModel(system: System, relaxation: PeriodRelaxation, withIntegers: boolean): PeriodModel {
  const { period, vehicles, ranges, errorMinutes } = relaxation;
  const range = ranges[period];
  const model = new Model(system);
  model.variable('N', [], { min: vehicles[0], max: vehicles[1], scale: THOUSAND });
  const demand = addDemand(model, { ...relaxation, withPrices: withIntegers && relaxation.withPrices });
  const deciding = new Set(
    range.paths.flatMap((paths) => paths?.flat().filter((a) => paths.some((path) => !path.includes(a))) ?? []),
  );
  // The network's limit adds up the errors of all links.
  const ofStep = errorMinutes / CERTIFY.finerSteps[system.case.roads.ttiOf === 'network' ? 'network' : 'others'];
  const mostSteps = CERTIFY.mostSteps[withIntegers ? 'withIntegers' : 'without'];
  const links = system.roads.links.map((_, a) => {
    const ofPiece = withIntegers ? errorMinutes * (deciding.has(a) ? 1 : 10) : Infinity;
    return addLinkCurve(model, a, range, { ofStep, ofPiece, mostSteps });
  });
  const crossing = links.map((): Variable[] => []);
  const rivals = addFreeRoutes(model, range, demand.rates, crossing);
  range.paths.forEach((paths, pair) => {
    const [u, rate] = [demand.minutes[pair], demand.rates[pair]];
    const minutesOf = (path: Path): Operand => path.map((a) => links[a].minutes);
    for (const path of paths ?? rivals[pair]) model.require('no faster path')`${minutesOf(path)} >= ${u}`;
    if (!paths) return;
    const flows = paths.map((path, k) => {
      const flow = paths.length === 1 ? rate : model.variable('f', [`${pair}`, `${k}`], FLOW);
      for (const a of path) crossing[a].push(flow);
      return flow;
    });
    if (paths.length === 1) return model.require('only path')`${minutesOf(paths[0])} <= ${u} + ${TIE_MINUTES}`;
    model.require('paths')`${flows} = ${rate}`;
    if (!withIntegers) return;
    const isUsed = paths.map((path, k) => {
      const z = model.variable('z', [`${pair}`, `${k}`], { max: 1, integer: true });
      const lags = paths.map((rival) => mostLag(path, rival, range.times));
      const lag = Math.min(Math.max(...lags), sumOver(path, range.times.most) - range.minutes[pair][0] + TIE_MINUTES);
      const mostFlow = Math.min(model.variables.get(rate.name)!.max!, ...path.map((a) => range.flows.most[a]));
      model.require('flow if used')`${flows[k]} <= ${mostFlow} * ${z}`;
      model.require('fastest if used')`${minutesOf(path)} - ${u} <= ${TIE_MINUTES} + ${lag} * (1 - ${z})`;
      return z;
    });
    model.require('some path')`${isUsed} >= 1`;
  });
  links.forEach(({ flow }, a) => model.require('link flow')`${flow} = ${crossing[a]}`);
  model.require('total time')`${links.map(({ spent }) => spent)} <= ${demand.spent} + ${TIE_MINUTES} * ${demand.rates}`;
  return { ...demand, model, links, room: addLimits(model, relaxation, links, demand, withIntegers) };
}

/** Gives the variable `room`. Delay grows with about the fourth power of the traffic. */
function addLimits(
  model: Model,
  { period, ranges }: PeriodRelaxation,
  links: readonly LinkCurve[],
  { minutes, rates }: PeriodDemand,
  withRoom: boolean,
): Variable {
  const { roadLimits, roads, traffic } = model.system;
  const { freeMinutes } = traffic.day!;
  const room = model.variable('room', [], { max: withRoom ? CERTIFY.room.most : 0 });
  roadLimits.all.forEach(({ kind, link, pair, name }, k) => {
    const index = loosened(roadLimits.maxIndex[period][k]);
    if (kind === 'network') {
      const free = links.map(({ flow }, a) => times(roads.fixedCost[a], flow));
      const leastFree = rates.reduce(
        (sum, rate, of) => sum + model.variables.get(rate.name)!.min! * freeMinutes[of],
        0,
      );
      const spent = links.map((curve) => curve.spent);
      model.require('limit')`${spent} + ${4 * (index - 1) * leastFree} * ${room} <= ${index} * ${free}`;
    } else if (withRoom && link !== undefined) {
      const most = loosenedFlow(model.system, period, link);
      if (ranges[period].flows.most[link] > (1 - CERTIFY.room.most) * most)
        model.require('limit')`${links[link].flow} + ${most} * ${room} <= ${most}`;
    } else if (withRoom && name === 'ttiMax') {
      const free = freeMinutes[pair!];
      model.require('limit')`${minutes[pair!]} + ${4 * (index - 1) * free} * ${room} <= ${index * free}`;
    }
  });
  return room;
}
