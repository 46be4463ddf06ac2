import { periodAfter } from '../../case/cycle.js';
import { linear, type Operand, type Variable } from '../../lp/algebra.js';
import type { Model } from '../../model/model.js';
import { TIE_MINUTES } from '../../traffic/candidates.js';
import { carryOf } from '../../traffic/residuals.js';
import { demandsOf, entering, rateOf, type Demand } from './demands.js';
import { FLOW } from './link-curves.js';
import type { PeriodRelaxation } from './period-model.js';
import type { Range } from './ranges.js';

export interface PeriodDemand {
  /** By pair: the vehicles an hour that are assigned, their time, and at least the product of the two. */
  readonly rates: readonly Variable[];
  readonly minutes: readonly Variable[];
  readonly spent: readonly Operand[];
  /** By choice: how many set out. Trips that have the same choices may share these. */
  readonly departures: readonly (Variable | undefined)[];
}

/** Who enters one period, and how many of them it is left to carry. Earlier periods choose stations of their own. */
export function addDemand(model: Model, relaxation: PeriodRelaxation): PeriodDemand {
  const { system, vehicles: N } = model;
  const { period, vehicles, ranges, withPrices } = relaxation;
  const { pairs, priceRules, case: study } = system;
  const [range, last, stations] = [ranges[period], periodAfter(system.periods, period, -1), study.stations.length];
  const [entered, carriedIn] = [0, 1].map(() => pairs.map((): Variable[] => []));
  const possibleRates = pairs.map((): [number, number] => [0, 0]);
  const departures: (Variable | undefined)[] = [];
  const demands = demandsOf(system, withPrices);
  demands.forEach((demand, k) => {
    const counts = entering(system, demand, ranges);
    const rate = rateOf(system, demand, counts[period], range, vehicles);
    const within = (parts: Operand, [least, most]: Range): void => {
      const size = demand.growsWithN ? N : 1;
      if (least === most) return model.require('all')`${parts} = ${least} * ${size}`;
      model.require('least')`${parts} >= ${least} * ${size}`;
      model.require('most')`${parts} <= ${most} * ${size}`;
    };
    const own = new Set(demand.pairs);
    for (const pair of own) {
      possibleRates[pair][0] += own.size === 1 ? rate[0] : 0;
      possibleRates[pair][1] += rate[1];
    }
    const byPair = (family: string, lists: Variable[][]): Variable[] =>
      demand.pairs.map((pair, j) => {
        lists[pair].push(model.variable(family, [`${k}`, `${j}`], FLOW));
        return lists[pair].at(-1)!;
      });
    const now = byPair('now', entered);
    if (demand.trips.length === 0) return within(now, counts[period]);
    within(now, demand.departures[period]);
    within(byPair('before', carriedIn), counts[last]);
    for (const trip of demand.trips) {
      const choices = study.stations.map((_, station) => trip * stations + station);
      choices.filter((choice) => priceRules.possible[choice]).forEach((choice, j) => (departures[choice] = now[j]));
    }
  });
  if (withPrices) addPrices(model, demands, departures, relaxation);
  const variables = pairs.map((_, pair) => {
    if (carriedIn[pair].length > 0) {
      const [least, most] = ranges[last].minutes[pair].map((minutes) => carryOf(minutes, study.periodMinutes));
      const carried = model.variable('carried', [`${pair}`], FLOW);
      model.require('least carried')`${carried} >= ${least} * ${carriedIn[pair]}`;
      model.require('most carried')`${carried} <= ${most} * ${carriedIn[pair]}`;
      entered[pair].push(carried);
    }
    const [[least, most], [leastRate, mostRate]] = [range.minutes[pair], range.rates[pair]];
    const rates = [Math.max(leastRate, possibleRates[pair][0]), Math.min(mostRate, possibleRates[pair][1])] as const;
    return addCarryOver(model, `${pair}`, entered[pair], rates, [least - TIE_MINUTES, most]);
  });
  return {
    rates: variables.map(({ rate }) => rate),
    minutes: variables.map(({ u }) => u),
    spent: variables.map(({ spent }) => spent),
    departures,
  };
}

/** entering = qmod·(1 + u/2Δt), with the product of the rate and u between McCormick's four planes. */
function addCarryOver(
  model: Model,
  at: string,
  entered: Operand,
  rates: Range,
  minutes: Range,
): { rate: Variable; u: Variable; spent: Operand } {
  const { periodHours, case: study } = model.system;
  const rate = model.variable('rate', [at], { min: rates[0], max: rates[1], ...FLOW });
  const u = model.variable('u', [at], { min: minutes[0], max: minutes[1] });
  const product = linear`2 * ${study.periodMinutes} * (${entered} / ${periodHours} - ${rate})`;
  // Beyond two periods a trip counts as two, so only the range of the carry-over is known.
  const [least, most] = minutes.map((time) => Math.min(time, 2 * study.periodMinutes));
  const isCut = most < minutes[1];
  const plane = (atRate: number, atTime: number): Operand =>
    linear`${atTime} * ${rate} + ${isCut ? 0 : atRate} * (${u} - ${atTime})`;
  model.require('carry')`${product} >= ${plane(rates[0], least)}`;
  model.require('carry')`${product} <= ${plane(rates[0], most)}`;
  if (isCut) return { rate, u, spent: linear`${minutes[0]} * ${rate} + ${rates[1]} * (${u} - ${minutes[0]})` };
  model.require('carry')`${product} >= ${plane(rates[1], most)}`;
  model.require('carry')`${product} <= ${plane(rates[1], least)}`;
  return { rate, u, spent: product };
}

/** A transfer is taken only if the price levels differ by enough (§2.2), with a binary for each such difference. */
function addPrices(
  model: Model,
  byTrip: readonly Demand[],
  departures: readonly (Variable | undefined)[],
  { period, vehicles }: PeriodRelaxation,
): void {
  const { system } = model;
  const [rules, { stations }] = [system.priceRules, system.case];
  const [charge, discharge] = (['charge', 'discharge'] as const).map((side) =>
    stations.map(({ id }) => model.variable(side, [id], { max: rules.room[side] })),
  );
  const bought = new Map<string, Variable>();
  departures.forEach((count, choice) => {
    const [trip, to] = [Math.floor(choice / stations.length), choice % stations.length];
    const [{ station: from, mode }, needed] = [system.trips[trip], rules.neededGain[choice]];
    if (!count || needed <= -1) return;
    const key = `${from} ${to} ${mode === 'v2g'} ${needed}`;
    if (!bought.has(key)) {
      bought.set(key, model.variable('bought', [key], { max: 1, integer: true }));
      const [fall, rise] = [charge, discharge].map((levels) => linear`${levels[from]} - ${levels[to]}`);
      const gain = mode === 'v2g' ? linear`(${fall} + ${rise}) / 2` : fall;
      model.require('gain')`${gain} >= ${needed - 1e-7} - ${needed + 1} * (1 - ${bought.get(key)!})`;
    }
    model.require('if bought')`${count} <= ${byTrip[trip].departures[period][1] * vehicles[1]} * ${bought.get(key)!}`;
  });
}
