import { modifyDemand, zeros } from '../../../traffic/residuals.js';
import { roadLimitAt } from '../../../model/limits.js';
import { otherDepartures, type System } from '../../../model/system.js';
import type { Anchor } from '../anchor.js';
import { THOUSAND, type Model, type Row, type Term } from '../model.js';
import { secant, tangent, type Box } from '../relaxations.js';
import type { Departure } from './demand.js';

export type Path = readonly number[];

/** The part of one period's traffic that the model holds. */
export interface TrafficBlock {
  readonly period: number;
  /** By pair. */
  readonly paths: readonly (readonly Path[])[];
  /** The links whose flow and time are variables, with their boxes in flow over capacity. */
  readonly boxes: ReadonlyMap<number, Box>;
}

/** The columns of x / capacity and of the stand-in for its power. */
export interface LinkVariables {
  readonly period: number;
  readonly link: number;
  readonly box: Box;
  readonly load: number;
  readonly powered: number;
}

/** A rate in thousands of vehicles an hour. */
interface Rate {
  readonly terms: Term[];
  constant: number;
}

/** An anchor's used paths agree in time only to its gap. */
const EQUAL_MINUTES = 1e-4;

/** The modified demand (§2) as a rate, by period and pair. Fuel traffic grows with N; background traffic does not. */
export function modifiedDemand(
  system: System,
  vehicles: number,
  departures: readonly Departure[],
  { flows }: Anchor,
): Rate[][] {
  const { periods, pairs, periodHours } = system;
  const others = zeros(periods, pairs.length);
  modifyDemand(otherDepartures(system, 1), flows.minutes, system.case.periodMinutes, others);
  const rates = others.map((byPair) =>
    pairs.map(({ kind }, pair): Rate => {
      const rate = byPair[pair] / periodHours;
      return {
        terms: kind === 'fuel' && rate > 0 ? [[vehicles, rate]] : [],
        constant: kind === 'background' ? rate / THOUSAND : 0,
      };
    }),
  );
  for (const { trip, station, column, passage } of departures) {
    const pair = system.trips[trip].pair[station];
    for (const { period, assigned } of passage) rates[period][pair].terms.push([column, assigned / periodHours]);
  }
  return rates;
}

/** x ≤ capacity · ((TTImax − 1)/b)^(1/power) (§6.3), and the box of SBT. */
export function addLinks(model: Model, system: System, { period, boxes }: TrafficBlock): Map<number, LinkVariables> {
  const links = new Map<number, LinkVariables>();
  for (const [link, box] of boxes) {
    const capacity = system.roads.capacityPerHour[link];
    const limit = system.roadLimits.maxFlowPerHour[period][link] / capacity;
    const load = model.column(`x ${link} ${period}`, Math.min(box.min, limit), Math.min(box.max, limit));
    const own = system.roadLimits.all.findIndex((each) => each.link === link);
    if (limit <= box.max)
      model.tag(load, roadLimitAt(system, own, period), system.roadLimits.levelPerIndex(own, period) / capacity);
    links.set(link, {
      period,
      link,
      box,
      load,
      powered: addEnvelopes(model, `${link} ${period}`, load, box, system.roads.power[link]),
    });
  }
  return links;
}

/**
 * The quadratic convex envelopes (§5.1), with tangents for the convex sides. Returns the column of ω₄.
 *
 *     x² ≤ ω₂ ≤ (min + max)·x − min·max        ω₂² ≤ ω₄ ≤ (min² + max²)·ω₂ − min²·max²
 *
 * Any other BPR power gets one such envelope.
 */
function addEnvelopes(model: Model, name: string, x: number, box: Box, power: number): number {
  if (power === 1) return x;
  if (power === 4) {
    const square = addEnvelopes(model, name, x, box, 2);
    return addEnvelopes(model, `of ω ${name}`, square, { min: box.min ** 2, max: box.max ** 2 }, 2);
  }
  const omega = model.column(`ω ${name}`);
  // Below a power of 1 the curve is concave: the sides change places, and the slope at 0 is infinite.
  const sign = power > 1 ? 1 : -1;
  [power > 1 ? 0 : 0.1, 0.5, 1].forEach((part, k) => {
    const { slope, intercept } = tangent(power, box.min + part * (box.max - box.min));
    model.row(`tangent ${k} ${name}`, sign * intercept, Infinity, [omega, sign], [x, -sign * slope]);
  });
  const { slope, intercept } = secant(power, box);
  model.row(`secant ${name}`, -Infinity, sign * intercept, [omega, sign], [x, -sign * slope]);
  return omega;
}

/** Σ f = qmod/Δt for each pair, and x = Σ f·δ for each link (§2). Returns the columns f, by pair and path. */
export function addPathFlows(
  model: Model,
  system: System,
  { period, paths }: TrafficBlock,
  links: ReadonlyMap<number, LinkVariables>,
  rates: readonly Rate[],
): number[][] {
  const linkRows = new Map<number, Row>();
  for (const [link, { load }] of links) {
    linkRows.set(
      link,
      model.row(`flow ${link} ${period}`, 0, 0, [load, -system.roads.capacityPerHour[link] / THOUSAND]),
    );
  }
  return paths.map((own, pair) => {
    const { terms, constant } = rates[pair];
    if (terms.length === 0 && constant === 0) return [];
    if (!own.some((path) => path.some((link) => links.has(link)))) return [];
    const demand = model.row(`assigned ${pair} ${period}`, constant, constant);
    for (const [column, coefficient] of terms) demand.add(column, -coefficient);
    return own.map((path) => {
      const column = model.column(`f ${pair} ${period} ${path.join()}`);
      demand.add(column, 1);
      for (const link of path) linkRows.get(link)?.add(column, 1);
      return column;
    });
  });
}

/** Wardrop's principle where the used paths are known: they all take the same time. */
export function addEqualTimes(
  model: Model,
  system: System,
  { period, paths }: TrafficBlock,
  links: ReadonlyMap<number, LinkVariables>,
): void {
  const seen = new Set<string>();
  for (const [first, ...others] of paths) {
    for (const path of others) {
      const sides = [without(path, first), without(first, path)];
      const key = sides
        .map((side) => side.join())
        .sort()
        .join(' ');
      if (seen.has(key)) continue;
      seen.add(key);
      const [own, other] = sides.map((side) => timeOf(system, side, links));
      const spare = other.constant - own.constant;
      const row = model.row(`equal times ${period} ${key}`, spare - EQUAL_MINUTES, spare + EQUAL_MINUTES, ...own.terms);
      for (const [column, coefficient] of other.terms) row.add(column, -coefficient);
    }
  }
}

/** Wardrop's principle in full, 0 ≤ f ⊥ c − u ≥ 0, with a binary z for each path: f ≤ M·z and c − u ≤ M·(1 − z). */
export function addComplementarity(
  model: Model,
  system: System,
  { period, paths }: TrafficBlock,
  links: ReadonlyMap<number, LinkVariables>,
  pathFlows: readonly (readonly number[])[],
): void {
  const { capacityPerHour, fixedCost, delayAtCapacity, power } = system.roads;
  const minutesAt = (path: Path, side: keyof Box): number =>
    path.reduce((sum, a) => sum + fixedCost[a] + delayAtCapacity[a] * (links.get(a)?.box[side] ?? 0) ** power[a], 0);
  pathFlows.forEach((columns, pair) => {
    if (columns.length < 2) return;
    const soonest = Math.min(...paths[pair].map((path) => minutesAt(path, 'min')));
    const least = model.column(`u ${pair} ${period}`, soonest);
    paths[pair].forEach((path, k) => {
      const name = `${pair} ${period} ${k}`;
      const used = model.binary(`used ${name}`);
      const mostFlow = Math.min(1e6, ...path.map((a) => (links.get(a)?.box.max ?? Infinity) * capacityPerHour[a]));
      const mostExcess = minutesAt(path, 'max') - soonest;
      const { terms, constant } = timeOf(system, path, links);
      model.row(`flow if used ${name}`, -Infinity, 0, [columns[k], 1], [used, -mostFlow / THOUSAND]);
      model.row(`no faster path ${name}`, -constant - EQUAL_MINUTES, Infinity, ...terms, [least, -1]);
      model.row(`fastest if used ${name}`, -Infinity, mostExcess - constant, ...terms, [least, -1], [used, mostExcess]);
    });
  });
}

export const without = (path: Path, other: Path): number[] => path.filter((link) => !other.includes(link));

/** c = Σ t₀·(1 + b·ω₄), in minutes. */
function timeOf(
  { roads }: System,
  path: Path,
  links: ReadonlyMap<number, LinkVariables>,
): { terms: Term[]; constant: number } {
  return {
    terms: path.filter((a) => links.has(a)).map((a) => [links.get(a)!.powered, roads.delayAtCapacity[a]]),
    constant: path.reduce((sum, a) => sum + roads.fixedCost[a], 0),
  };
}
