import { periodAfter } from '../../case/cycle.js';
import { linear, times, type Expression, type Operand, type Variable } from '../../lp/algebra.js';
import type { Path } from '../../model/approximation.js';
import { Model, THOUSAND } from '../../model/model.js';
import { type System } from '../../model/system.js';
import { mostLag, TIE_MINUTES } from '../../traffic/candidates.js';
import { indexSlope, linkMinutes } from '../../traffic/network.js';
import { carryOf } from '../../traffic/residuals.js';
import { demandsOf, entering, loosened, rateOf, type PeriodRange, type Range } from './ranges.js';

/** One period's traffic as a MILP that every feasible plan with N in `vehicles` satisfies. It leaves out the grid. */
export interface PeriodRelaxation {
  readonly period: number;
  readonly vehicles: Range;
  readonly ranges: readonly PeriodRange[];
  /** The most by which a link's time may be misjudged. */
  readonly errorMinutes: number;
  /** Whether one set of prices must buy all its transfers. */
  readonly withPrices: boolean;
}

const MOST_PIECES = 8;
const FLOW = { scale: 100 };

/**
 * The model, with the variables of its link flows and, by choice, of its departures. `withTotalTime` adds that the links' Σ x·t is
 * the pairs' Σ rate·u. The integers imply that, but without them it is what rules out needless detours.
 */
export function periodModel(
  system: System,
  relaxation: PeriodRelaxation,
  withTotalTime = false,
): { model: Model; flows: Variable[]; departures: (Variable | undefined)[] } {
  const { period, vehicles, ranges } = relaxation;
  const range = ranges[period];
  const model = new Model(system);
  model.variable('N', [], { min: vehicles[0], max: vehicles[1], scale: THOUSAND });
  const { entered, rates, departures } = addDemand(model, relaxation);
  if (relaxation.withPrices) addPrices(model, departures, relaxation);
  const crossing = system.roads.links.map((): Variable[] => []);
  const flows = system.roads.links.map((_, a) =>
    model.variable('x', [`${a}`], { min: range.flows.least[a], max: range.flows.most[a], ...FLOW }),
  );
  const deciding = new Set(
    range.paths.flatMap((paths) => paths.flat().filter((a) => paths.some((path) => !path.includes(a)))),
  );
  const minutes = flows.map((x, a) =>
    addLinkTime(model, a, x, range, relaxation.errorMinutes * (deciding.has(a) ? 1 : 10)),
  );
  const minutesOf = (path: Path): Operand => path.map((a) => minutes[a]);
  const spent = range.paths.map((paths, pair) => {
    const [at, [least, most], [leastRate, mostRate]] = [`${pair}`, range.minutes[pair], rates[pair]];
    const u = model.variable('u', [at], { min: least - TIE_MINUTES, max: most });
    const f = paths.map((path, k) => {
      const flow = model.variable('f', [at, `${k}`], { max: mostRate, ...FLOW });
      for (const a of path) crossing[a].push(flow);
      model.require('no faster path')`${minutesOf(path)} >= ${u}`;
      return flow;
    });
    // Wardrop: a path in use is no slower than each rival, on the links that the two do not share.
    const isUsed = paths.map((path, k) => {
      const z = paths.length > 1 ? model.variable('z', [at, `${k}`], { max: 1, integer: true }) : 1;
      const lags = paths.map((rival) => mostLag(path, rival, range.times));
      model.require('flow if used')`${f[k]} <= ${Math.min(mostRate, ...path.map((a) => range.flows.most[a]))} * ${z}`;
      model.require('fastest if used')`${minutesOf(path)} - ${u} <= ${TIE_MINUTES} + ${Math.max(...lags)} * (1 - ${z})`;
      paths.forEach((rival, j) => {
        if (lags[j] > TIE_MINUTES && lags[j] < Math.max(...lags))
          model.require(
            'no slower',
          )`${minutesOf(path)} - ${minutesOf(rival)} <= ${TIE_MINUTES} + ${lags[j]} * (1 - ${z})`;
      });
      return z;
    });
    model.require('some path')`${isUsed} >= 1`;
    return addCarryOver(model, entered[pair], linear`${f}`, [leastRate, mostRate], u, [least - TIE_MINUTES, most]);
  });
  flows.forEach((x, a) => model.require('link flow')`${x} = ${crossing[a]}`);
  addNetworkLimit(model, flows, relaxation);
  if (withTotalTime)
    model.require(
      'total time',
    )`${flows.map((x, a) => addTimeSpent(model, a, x, range))} <= ${spent} + ${TIE_MINUTES} * ${rates.map(([, most]) => most)}`;
  return { model, flows, departures };
}

/** By pair: the vehicles that enter the period, and the range of its rate. Earlier periods choose stations of their own. */
function addDemand(
  model: Model,
  { period, vehicles, ranges }: PeriodRelaxation,
): { entered: Operand[][]; rates: Range[]; departures: (Variable | undefined)[] } {
  const { system, vehicles: N } = model;
  const { trips, pairs, case: study } = system;
  const possible = system.priceRules.possible;
  const entered = pairs.map((): Operand[] => []);
  const rates = pairs.map((): [number, number] => [0, 0]);
  const departures: (Variable | undefined)[] = [];
  const last = periodAfter(system.periods, period, -1);
  const carry = (t: number, pair: number, side: number): number =>
    carryOf(ranges[t].minutes[pair][side], study.periodMinutes);
  const carriedIn = pairs.map((): Variable[] => []);
  demandsOf(system).forEach((demand, k) => {
    const counts = entering(system, demand, ranges);
    const rate = rateOf(system, demand, counts[period], ranges[period], vehicles);
    const within = (sum: Operand, [least, most]: Range): void => {
      model.require('least')`${sum} >= ${least} * ${demand.growsWithN ? N : 1}`;
      model.require('most')`${sum} <= ${most} * ${demand.growsWithN ? N : 1}`;
    };
    const own = new Set(demand.pairs);
    for (const pair of own) rates[pair] = [rates[pair][0] + (own.size === 1 ? rate[0] : 0), rates[pair][1] + rate[1]];
    if (k >= trips.length) {
      const count = model.variable('entering', [`${k}`], FLOW);
      entered[demand.pairs[0]].push(count);
      return within(count, counts[period]);
    }
    const choices = [...study.stations.keys()]
      .map((station) => k * study.stations.length + station)
      .filter((choice) => possible[choice]);
    const [now, before] = ['now', 'before'].map((when) =>
      choices.map((choice) => model.variable(when, [`${choice}`], FLOW)),
    );
    within(now, demand.departures[period]);
    within(before, counts[last]);
    choices.forEach((choice, j) => {
      departures[choice] = now[j];
      entered[demand.pairs[j]].push(now[j]);
      carriedIn[demand.pairs[j]].push(before[j]);
    });
  });
  carriedIn.forEach((before, pair) => {
    if (before.length === 0) return;
    const carried = model.variable('carried', [`${pair}`], FLOW);
    model.require('least carried')`${carried} >= ${carry(last, pair, 0)} * ${before}`;
    model.require('most carried')`${carried} <= ${carry(last, pair, 1)} * ${before}`;
    entered[pair].push(carried);
  });
  return { entered, rates, departures };
}

/** entering = qmod·(1 + u/2Δt), with the product of the rate and u between McCormick's four planes. Gives at least that product. */
function addCarryOver(
  model: Model,
  entered: Operand,
  rate: Expression,
  rates: Range,
  u: Variable,
  minutes: Range,
): Expression {
  const { periodHours, case: study } = model.system;
  const product = linear`2 * ${study.periodMinutes} * (${entered} / ${periodHours} - ${rate})`;
  // Beyond two periods a trip counts as two, so only the range of the carry-over is known.
  const [least, most] = minutes.map((time) => Math.min(time, 2 * study.periodMinutes));
  const time = most < minutes[1] ? undefined : u;
  const plane = (atRate: number, atTime: number): Expression =>
    linear`${atTime} * ${rate} + ${time ? atRate : 0} * (${u} - ${atTime})`;
  model.require('carry')`${product} >= ${plane(rates[0], least)}`;
  model.require('carry')`${product} <= ${plane(rates[0], most)}`;
  if (!time) return linear`${minutes[1]} * ${rate}`;
  model.require('carry')`${product} >= ${plane(rates[1], most)}`;
  model.require('carry')`${product} <= ${plane(rates[1], least)}`;
  return product;
}

/** A link's time lies above its tangents, and below a secant in pieces, with a binary between each two. */
function addLinkTime(
  model: Model,
  a: number,
  x: Variable,
  { flows, times: range }: PeriodRange,
  errorMinutes: number,
): Operand {
  const link = model.system.roads.links[a];
  const [least, most, span] = [flows.least[a], flows.most[a], range.most[a] - range.least[a]];
  if (!(span > 0)) return range.least[a];
  const t = model.variable('t', [`${a}`], { min: range.least[a], max: range.most[a] });
  if (span < errorMinutes / 2) return t;
  const middle = (range.least[a] + range.most[a]) / 2 - linkMinutes(link, (least + most) / 2);
  const pieces = Math.min(MOST_PIECES, Math.ceil(Math.sqrt(Math.abs(middle) / errorMinutes)) || 1);
  // Even steps in x^(power/2) give each piece about the same error.
  const exponent = Math.max(1, link.power / 2);
  const flowAt = (part: number): number =>
    (least ** exponent + part * (most ** exponent - least ** exponent)) ** (1 / exponent);
  // Below a power of 1 the curve is concave, and the sides change places.
  const sign = link.power >= 1 ? 1 : -1;
  for (let k = sign > 0 ? 0 : 1; k <= 2 * pieces + 1; k++) {
    const at = flowAt(k / (2 * pieces + 1));
    model.require(
      'tangent',
    )`${sign} * ${t} >= ${sign} * (${linkMinutes(link, at)} + ${link.minutes * indexSlope(link, at)} * (${x} - ${at}))`;
  }
  const corners = Array.from({ length: pieces + 1 }, (_, k) => flowAt(k / pieces));
  const filled = corners.slice(1).map((_, k) => model.variable('filled', [`${a}`, `${k}`], { max: 1 }));
  filled.slice(1).forEach((next, k) => {
    const isFull = model.variable('full', [`${a}`, `${k}`], { max: 1, integer: true });
    model.require('in order')`${next} <= ${isFull}`;
    model.require('in order')`${isFull} <= ${filled[k]}`;
  });
  const rise = (of: (flow: number) => number): Expression[] =>
    filled.map((part, k) => times(of(corners[k + 1]) - of(corners[k]), part));
  model.require('pieces')`${x} = ${least} + ${rise((flow) => flow)}`;
  model.require('secant')`${sign} * ${t} <= ${sign} * (${range.least[a]} + ${rise((flow) => linkMinutes(link, flow))})`;
  return t;
}

/** A transfer is taken only if the price levels differ by enough (§2.2), with a binary for each such difference. */
function addPrices(
  model: Model,
  departures: readonly (Variable | undefined)[],
  { period, vehicles }: PeriodRelaxation,
): void {
  const { system } = model;
  const [rules, demands, { stations }] = [system.priceRules, demandsOf(system), system.case];
  const [charge, discharge] = (['charge', 'discharge'] as const).map((side) =>
    stations.map(({ id }) => model.variable(side, [id], { max: rules.room[side] })),
  );
  const bought = new Map<string, Variable>();
  departures.forEach((count, choice) => {
    const [trip, to, needed] = [
      Math.floor(choice / stations.length),
      choice % stations.length,
      rules.neededGain[choice],
    ];
    const { station: from, mode } = system.trips[trip];
    if (!count || needed <= -1) return;
    const key = `${from} ${to} ${mode === 'v2g'} ${needed}`;
    if (!bought.has(key)) {
      bought.set(key, model.variable('bought', [key], { max: 1, integer: true }));
      const [fall, rise] = [charge, discharge].map((levels) => linear`${levels[from]} - ${levels[to]}`);
      const gain = mode === 'v2g' ? linear`(${fall} + ${rise}) / 2` : fall;
      model.require('gain')`${gain} >= ${needed - 1e-7} - ${needed + 1} * (1 - ${bought.get(key)!})`;
    }
    model.require('if bought')`${count} <= ${demands[trip].departures[period][1] * vehicles[1]} * ${bought.get(key)!}`;
  });
}

/** Σ x·t ≤ TTImax·Σ x·t₀. */
function addNetworkLimit(model: Model, flows: readonly Variable[], { period, ranges }: PeriodRelaxation): void {
  const { roadLimits, roads } = model.system;
  const limit = roadLimits.all.findIndex(({ kind }) => kind === 'network');
  if (limit < 0) return;
  const spent = flows.map((x, a) => addTimeSpent(model, a, x, ranges[period], 4 * MOST_PIECES));
  const free = flows.map((x, a) => times(roads.fixedCost[a], x));
  model.require('network')`${spent} <= ${loosened(roadLimits.maxIndex[period][limit])} * ${free}`;
}

/** At most x·t(x), which is convex and stands on its tangents. */
function addTimeSpent(
  model: Model,
  a: number,
  x: Variable,
  { flows, times: range }: PeriodRange,
  tangents = 5,
): Expression {
  const link = model.system.roads.links[a];
  if (range.most[a] - range.least[a] < 1e-3) return times(range.least[a], x);
  const delay = model.variable('delay', [`${a}`, `${tangents}`], FLOW);
  for (let k = 0; k <= tangents; k++) {
    const at = flows.least[a] + (flows.most[a] - flows.least[a]) * (k / tangents) ** 0.7;
    const each = linkMinutes(link, at) - link.minutes;
    model.require('delay')`${delay} >= ${each} * (${at} + ${link.power + 1} * (${x} - ${at}))`;
  }
  return linear`${link.minutes} * ${x} + ${delay}`;
}
