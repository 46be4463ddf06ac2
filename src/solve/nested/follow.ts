import { table } from '../../model/model.js';
import type { ByChoice } from '../../model/prices.js';
import type { System } from '../../model/system.js';
import { betterPrices } from '../search/price-choice.js';
import { rank, type Ranking } from '../search/ranking.js';
import { PRICES } from '../tuning.js';
import type { Anchor } from './anchor.js';
import type { CapacityModel, Point, Tightening } from './capacity-model.js';
import { finerFacets } from './facets.js';
import type { NestedSettings } from './options.js';

/** A road limit joins the model, for good, once its level would reach this part of it. */
const WATCHED_LOAD = 0.85;
/** What a vehicle on a transfer in use counts for when prices are chosen, beside its gain. Later prices must keep them all. */
const PER_USE = { first: 0.02, later: 1e9 };

/** What every iteration takes from the point before: its exact traffic, the roads that it fills, and finer facets. */
export function follow(point: Point, { coneTolerance }: NestedSettings, hasCuts: boolean = false): Tightening {
  const { system, approximation } = point.model;
  const { flows, paths, vehicles } = point.anchor;
  return {
    ...approximation,
    ...finerFacets(point, coneTolerance / 4, hasCuts || approximation.cuts !== undefined),
    flows,
    vehicles,
    paths: approximation.choosesPaths ? approximation.paths : paths,
    watched: watchedAt(system, approximation.watched, point.anchor, point.vehicles),
    looser: undefined,
    isTrial: false,
  };
}

/** Adds all limits that would be near with `vehicles`. At least the nearest is watched. */
export function watchedAt(
  system: System,
  before: Tightening['watched'],
  anchor: Anchor,
  vehicles: number,
): Set<number>[] {
  const { maxLevel, emptyLevels } = system.roadLimits;
  const watched = before.map((limits) => new Set(limits));
  const growth = Math.min(3, Math.max(vehicles, 1) / Math.max(anchor.vehicles, 1e-3));
  let nearest = { load: 0, period: 0, limit: 0 };
  anchor.levels.forEach((levels, period) =>
    levels.forEach((level, limit) => {
      const [base, most] = [emptyLevels[period][limit], maxLevel[period][limit]];
      const added = (level - base) * growth;
      const load = added > 0 && added >= (most - base) / 2 ? (base + added) / most : added / most;
      if (load > nearest.load) nearest = { load, period, limit };
      // Free demand would only move to the next period.
      const periods = system.case.fleet.demandFlexibility === 'free' ? watched : [watched[period]];
      if (load >= WATCHED_LOAD) for (const limits of periods) limits.add(limit);
    }),
  );
  if (nearest.load > 0 && watched.every(({ size }) => size === 0)) watched[nearest.period].add(nearest.limit);
  return watched;
}

/** Prices for each period (§2.1), which buy the transfers that are worth most to the point, and the choices that they open. */
export function priced(point: Point): Required<Pick<Tightening, 'levels' | 'open'>> {
  const { system, departures, approximation } = point.model;
  const rules = system.priceRules;
  const costs = approximation.open.map(({ length }) => new Float64Array(length).fill(PRICES.lastPenalty));
  for (const { period, choice, vehicles } of departures) costs[period][choice] = -point.gain(vehicles.name);
  const stations = system.case.stations.length;
  const order = Int32Array.from(system.case.stations.keys());
  const values = {
    pattern: point.anchor.pattern,
    costs: (trip: number, period: number): Ranking =>
      rank({ costs: costs[period].subarray(trip * stations, (trip + 1) * stations), order: order.slice() }),
    penalty: PRICES.lastPenalty,
    perUse: PER_USE[approximation.levels ? 'later' : 'first'],
  };
  const levels = system.times.map((_, t) => betterPrices(system, values, t, approximation.levels?.[t]));
  return { levels, open: levels.map((each) => rules.bought(each)) };
}

/**
 * Of the choices that are `open`, those worth keeping open in the next model, which then solves about three times faster:
 * the ones in use, each trip's most promising other one, and all of a trip that has lost one that it used.
 */
export function promising(point: Point, open: Tightening['open']): ByChoice<Uint8Array>[] {
  const { system, departures, approximation } = point.model;
  const stations = system.case.stations.length;
  // Near-equal optima send drivers down new paths at every solve, so the roads settle only if small gains are left.
  const leastGain = approximation.refusals > 0 ? 0.1 : 1e-4;
  const kept = open.map(({ length }) => new Uint8Array(length));
  const best = table(system.periods, system.trips.length, () => ({ choice: -1, gain: leastGain }));
  for (const { choice, station, period, vehicles } of departures) {
    const [first, isUsed, gain] = [choice - station, point.value(vehicles) > 0, point.gain(vehicles.name)];
    if (!open[period][choice]) {
      if (isUsed) kept[period].set(open[period].subarray(first, first + stations), first);
    } else if (isUsed) kept[period][choice] = 1;
    else if (gain > best[period][first / stations].gain) best[period][first / stations] = { choice, gain };
  }
  best.forEach((byTrip, period) => byTrip.forEach(({ choice }) => choice >= 0 && (kept[period][choice] = 1)));
  return kept;
}

/**
 * Holds at 0 each charging power and SOP direction that the last point neither uses nor would gain by. That shortens a
 * solve, and keeps the next point from jumping to other, equally good flows, for which cuts and tangents are not made.
 */
export function holdIdle({ variables }: CapacityModel, last: Point): void {
  const alternatives = [...last.model.variables.values()].filter(({ among }) => among !== undefined);
  const used = new Set(alternatives.filter(({ name }) => last.value(name) > 1e-6));
  // Where none is used, only several together gain, which their reduced costs do not show.
  const active = new Set([...used].map(({ among }) => among));
  for (const before of alternatives) {
    const own = variables.get(before.name);
    if (own && active.has(before.among) && !used.has(before) && last.gain(before.name) <= 1e-9)
      variables.set(own.name, { ...own, max: 0 });
  }
}
