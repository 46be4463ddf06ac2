import { InputError } from '../errors.js';
import { linear, nameOf, times, type Expression, type Operand, type Variable } from '../lp/algebra.js';
import { isCongestible } from '../traffic/network.js';
import { modifyDemand, zeros } from '../traffic/residuals.js';
import type { LinkVariables, Path, RelaxedModel } from './approximation.js';
import { roadLimitAt } from './limits.js';
import { section, THOUSAND } from './model.js';
import { addEnvelope, tangent, type Box } from './relaxations.js';
import { otherDepartures } from './system.js';

/** The paths of an exact equilibrium agree in time only to its gap. */
const EQUAL_MINUTES = 1e-4;

/** One period's traffic. It holds the links that have a watched limit, and those on which drivers' choices turn. */
interface Period {
  readonly model: RelaxedModel;
  readonly period: number;
  readonly time: string;
  readonly links: ReadonlyMap<number, LinkVariables>;
}

/** Semi-dynamic traffic (§2) at user equilibrium, within the road limits (§6.3). */
export const addTraffic = section('traffic', (model: RelaxedModel) => {
  if (model.departures.length === 0) throw new InputError('Traffic needs the demand: call addDemand first.');
  const { system, approximation } = model;
  const rates = modifiedDemand(model);
  system.times.forEach((time, period) => {
    if (approximation.watched[period].size === 0) return;
    const links = new Map(linksOf(model, period).map((link) => [link, addLink(model, period, link)]));
    const here = { model, period, time, links };
    const pathFlows = addPathFlows(here, rates[period]);
    if (approximation.choosesPaths) addComplementarity(here, pathFlows);
    else addEqualTimes(here);
    system.roadLimits.all.forEach(({ link }, index) => {
      if (approximation.watched[period].has(index) || links.has(link!)) addRoadLimit(here, index, rates[period]);
    });
  });
});

/**
 * The modified demand as a rate, by period and pair: qmod[t] = q[t] + ½ r[t−1] − ½ r[t] with r = qmod·u/Δt, which is
 * linear at given trip times u. Fuel traffic grows with N; background traffic does not.
 */
function modifiedDemand({ system, approximation, departures, vehicles: N }: RelaxedModel): Expression[][][] {
  const { periods, pairs, periodHours } = system;
  const others = zeros(periods, pairs.length);
  modifyDemand(otherDepartures(system, 1), approximation.flows.minutes, system.case.periodMinutes, others);
  const rates = others.map((byPair) =>
    pairs.map(({ kind }, pair) =>
      byPair[pair] > 0 ? [times(byPair[pair] / periodHours, kind === 'fuel' ? N : 1)] : [],
    ),
  );
  for (const { trip, station, vehicles, passage } of departures) {
    for (const { period, assigned } of passage)
      rates[period][trip.pair[station]].push(times(assigned / periodHours, vehicles));
  }
  return rates;
}

/** The link's load x / capacity, within its box, and the stand-in ω for its power. */
function addLink(model: RelaxedModel, period: number, link: number): LinkVariables {
  const { links, power } = model.system.roads;
  const [at, box] = [[links[link].id, model.system.times[period]], model.approximation.boxes[period][link]];
  const load = model.variable('load', at, box);
  const variables = { period, link, load, powered: addEnvelope(model, at, load, box, power[link]) };
  if (!isCongestible(links[link])) return variables;
  model.links.push(variables);
  addPull(model, at, variables);
  return variables;
}

/** Of equally good points, prefers the one nearest to the last exact equilibrium x₀, with ω on its tangent there. */
function addPull(model: RelaxedModel, at: readonly string[], { period, link, load, powered }: LinkVariables): void {
  const { pull, flows } = model.approximation;
  if (!pull) return;
  const { b, power, capacityPerHour } = model.system.roads.links[link];
  const x0 = flows.linkFlowPerHour[period][link] / capacityPerHour;
  const [up, down] = ['up', 'down'].map((way) => model.variable('shift', [way, ...at]));
  model.require('shift', at)`${load} = ${x0} + ${up} - ${down}`;
  model.sum('penalty', [], linear`${pull.perShift} * (${up} + ${down})`);
  // Below a power of 1 the curve lies under its tangents.
  if (power <= 1) return;
  const { slope, intercept } = tangent(power, x0);
  const perPowered = (pull.perError * b) / (1 + b * x0 ** power);
  model.sum('penalty', [], linear`${perPowered} * (${powered} - ${slope} * ${load} - ${intercept})`);
}

/** Σ f = qmod/Δt for each pair, and x = Σ f·δ for each link. Gives the flows f, by pair and path. */
function addPathFlows({ model, period, time, links }: Period, rates: readonly Expression[][]): Variable[][] {
  const { roads } = model.system;
  const crossing = new Map([...links.keys()].map((link) => [link, [] as Variable[]]));
  const flows = model.approximation.paths[period].map((paths, pair) => {
    if (rates[pair].length === 0 || !paths.some((path) => path.some((link) => links.has(link)))) return [];
    const f = paths.map((path) => {
      const flow = model.variable('pathFlow', [model.system.pairs[pair].label, pathName(model, path), time], {
        scale: THOUSAND,
      });
      for (const link of path) crossing.get(link)?.push(flow);
      return flow;
    });
    model.require('assignment', [model.system.pairs[pair].label, time])`${f} = ${rates[pair]}`;
    return f;
  });
  for (const [link, { load }] of links) {
    model.require('link flow', [
      roads.links[link].id,
      time,
    ])`${roads.capacityPerHour[link]} * ${load} = ${crossing.get(link)!}`;
  }
  return flows;
}

/** Wardrop's principle where the paths in use are known: they all take the same time. */
function addEqualTimes(here: Period): void {
  const { model, period, time } = here;
  const seen = new Set<string>();
  for (const [first, ...others] of model.approximation.paths[period]) {
    for (const path of others) {
      const sides = [without(path, first), without(first, path)];
      const at = sides.map((side) => pathName(model, side)).sort();
      if (seen.has(at.join())) continue;
      seen.add(at.join());
      const [own, other] = sides.map((side) => minutesOf(here, side));
      model.require('equal times', [...at, time])`${-EQUAL_MINUTES} <= ${own} - ${other} <= ${EQUAL_MINUTES}`;
    }
  }
}

/** Wardrop's principle in full, 0 ≤ f ⊥ c − u ≥ 0, with a binary z for each path. */
function addComplementarity(here: Period, pathFlows: readonly (readonly Variable[])[]): void {
  const { model, period, time } = here;
  const { capacityPerHour, fixedCost, delayAtCapacity, power } = model.system.roads;
  const [boxes, paths] = [model.approximation.boxes[period], model.approximation.paths[period]];
  const minutesAt = (path: Path, side: keyof Box): number =>
    path.reduce(
      (sum, a) => sum + fixedCost[a] + (delayAtCapacity[a] && delayAtCapacity[a] * boxes[a][side] ** power[a]),
      0,
    );
  pathFlows.forEach((flows, pair) => {
    if (flows.length < 2) return;
    const soonest = Math.min(...paths[pair].map((path) => minutesAt(path, 'min')));
    const u = model.variable('tripMinutes', [model.system.pairs[pair].label, time], { min: soonest });
    paths[pair].forEach((path, k) => {
      const at = [model.system.pairs[pair].label, pathName(model, path), time];
      const [z, c] = [model.variable('isUsed', at, { max: 1, integer: true }), minutesOf(here, path)];
      const mostFlow = Math.min(1e6, ...path.map((a) => boxes[a].max * capacityPerHour[a]));
      model.require('flow if used', at)`${flows[k]} <= ${mostFlow} * ${z}`;
      model.require('no faster path', at)`${c} >= ${u} - ${EQUAL_MINUTES}`;
      model.require('fastest if used', at)`${c} - ${u} <= ${minutesAt(path, 'max') - soonest} * (1 - ${z})`;
    });
  });
}

/** TTI ≤ its limit. For a link that is x ≤ capacity·((TTImax − 1)/b)^(1/power). */
function addRoadLimit(here: Period, index: number, rates: readonly Operand[]): void {
  const { model, period, time, links } = here;
  const { roadLimits, roads, traffic } = model.system;
  const { paths, choosesPaths } = model.approximation;
  const { link, pair, element, name, unit } = roadLimits.all[index];
  const [tag, most] = [roadLimitAt(model.system, index, period), roadLimits.maxIndex[period][index]];
  const require = (perUnit: number): ReturnType<RelaxedModel['require']> =>
    model.require('TTI limit', [element, time], { ...tag, perUnit });
  // An index of 1 allows no flow at all, which an envelope would never show.
  if (link !== undefined || most === 1) {
    const own = link !== undefined ? [link] : pair !== undefined ? paths[period][pair][0] : [...links.keys()];
    const flows = own.flatMap((a) =>
      isCongestible(roads.links[a]) ? times(roads.capacityPerHour[a], links.get(a)!.load) : [],
    );
    const x = name === 'periodMinutes' && flows.length > 0 ? rates[pair!] : flows;
    require(roadLimits.levelPerIndex(index, period) / unit)`${x} <= ${roadLimits.maxLevel[period][index]}`;
  } else if (pair !== undefined) {
    const u = choosesPaths ? fastestMinutes(here, pair) : minutesOf(here, paths[period][pair][0]);
    require(1 / unit)`${u} / ${traffic.day!.freeMinutes[pair]} <= ${most}`;
  } else {
    const flows = model.approximation.flows.linkFlowPerHour[period];
    const free = [...links.values()].map(({ link: a, load }) =>
      times(roads.fixedCost[a] * roads.capacityPerHour[a], load),
    );
    require(
      flows.reduce((sum, x, a) => sum + x * roads.fixedCost[a], 0),
    )`${networkDelay(here)} <= ${most - 1} * ${free}`;
  }
}

/** Σ x·(t − t₀), in which the load has one more power than in a link's time. */
function networkDelay({ model, period, time, links }: Period): Expression[] {
  const { links: roads, delayAtCapacity, capacityPerHour, power } = model.system.roads;
  return [...links.values()].flatMap(({ link: a, load }) => {
    if (delayAtCapacity[a] === 0) return [];
    const powered = addEnvelope(
      model,
      [roads[a].id, 'weighted', time],
      load,
      model.approximation.boxes[period][a],
      power[a] + 1,
    );
    return times(delayAtCapacity[a] * capacityPerHour[a], powered);
  });
}

/** Where binaries choose the paths, u is a variable of its own, unless the pair has one path or no traffic. */
function fastestMinutes(here: Period, pair: number): Operand {
  const { model, period, time } = here;
  const u = { name: nameOf('tripMinutes', [model.system.pairs[pair].label, time]) };
  return model.variables.has(u.name) ? u : minutesOf(here, model.approximation.paths[period][pair][0]);
}

/** c = Σ t₀·(1 + b·ω). */
function minutesOf({ model, links }: Period, path: Path): Expression {
  const { fixedCost, delayAtCapacity } = model.system.roads;
  return linear`${path.map((a) => linear`${fixedCost[a]} + ${delayAtCapacity[a]} * ${links.get(a)?.powered ?? 0}`)}`;
}

function linksOf({ system, approximation }: RelaxedModel, period: number): number[] {
  const paths = approximation.paths[period];
  const limited = [...approximation.watched[period]].flatMap((index) => {
    const { link, pair } = system.roadLimits.all[index];
    return link ?? (pair === undefined ? paths.flat(2) : paths[pair][0]);
  });
  const deciding = approximation.choosesPaths
    ? paths.flat(2)
    : paths.flatMap(([first, ...others]) =>
        others.flatMap((path) => [...without(path, first), ...without(first, path)]),
      );
  return [...new Set([...limited, ...deciding.filter((link) => isCongestible(system.roads.links[link]))])].sort(
    (a, b) => a - b,
  );
}

const without = (path: Path, other: Path): number[] => path.filter((link) => !other.includes(link));

const pathName = ({ system }: RelaxedModel, path: Path): string =>
  path.map((link) => system.roads.links[link].id).join(' ');
