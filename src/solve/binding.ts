import { flowLimitPerHour as flowLimitOf } from '../traffic/network.js';
import type { Binding, LimitKind, LimitName } from '../result/types.js';
import type { System } from './system.js';

/** One limit in one period. `index` is a position in the table of its element: a substation, bus, line and so on. */
export interface Limit {
  readonly name: LimitName;
  readonly index: number;
  readonly period: number;
}

/** The element that has a limit, and the limit's value in its own unit. */
export function limitFacts(
  { case: study, grid }: System,
  { name, index }: Omit<Limit, 'period'>,
): Pick<Binding, 'kind' | 'element' | 'bound'> {
  const facts = (kind: LimitKind, element: string, bound?: number): ReturnType<typeof limitFacts> => ({
    kind,
    element,
    bound: bound ?? NaN,
  });
  const substation = study.substations[index];
  switch (name) {
    case 'p_max_mw':
      return facts('substation', substation.bus, substation.pMaxMw);
    case 'p_min_mw':
      return facts('substation', substation.bus, substation.pMinMw);
    case 'q_max_mvar':
      return facts('substation', substation.bus, substation.qMaxMvar);
    case 'q_min_mvar':
      return facts('substation', substation.bus, substation.qMinMvar);
    case 'v_min':
      return facts('voltage', study.buses[index].id, grid.vMinPu[index]);
    case 'v_max':
      return facts('voltage', study.buses[index].id, grid.vMaxPu[index]);
    case 'max_amps':
      return facts('line', study.lines[index].id, study.lines[index].maxAmps);
    case 'mva':
      return facts('sop', study.sops[index].id, study.sops[index].mva);
    case 'p_mw':
      return facts('generator', study.generators[index].id, study.generators[index].pMw);
    case 'ttiMax':
      return facts('road', study.links[index].id, study.roads.ttiMax);
    case 'max_kw':
      return facts('station', study.stations[index].id, study.stations[index].maxKw);
    case 'chargers':
      return facts('station', study.stations[index].id, study.stations[index].chargers);
  }
}

/** A limit's dual value: vehicles for each unit of the limit (for a road, of the TTI). */
export interface LimitValue extends Limit {
  readonly shadowPrice: number;
}

/** Typical figures: a third of a grid rating is free, a voltage has 0.05 p.u., and delay grows with the fourth power. */
const ROOM: Record<LimitKind, number> = {
  substation: 1 / 3,
  line: 1 / 3,
  voltage: 0.05,
  road: 4,
  sop: 1,
  generator: 1,
  station: 1,
};

/** Gathers dual values by limit, weightiest first, and leaves out those that are only the solver's noise. */
export function gatherBinding(system: System, values: readonly LimitValue[]): Binding[] {
  const groups = new Map<string, { limit: Limit; byPeriod: Float64Array }>();
  for (const value of values) {
    const key = `${value.name} ${value.index}`;
    if (!groups.has(key)) groups.set(key, { limit: value, byPeriod: new Float64Array(system.periods) });
    groups.get(key)!.byPeriod[value.period] += value.shadowPrice;
  }
  const weighed = [...groups.values()].map(({ limit, byPeriod }) => {
    const shadowPrice = byPeriod.reduce((total, value) => total + value, 0);
    const periods = [...byPeriod.keys()].filter((period) => byPeriod[period] > 1e-3 * shadowPrice);
    const times = periods.map((period) => system.case.profiles.times[period]);
    const { kind, element, bound } = limitFacts(system, limit);
    // To compare units: about the gain from doubling the room that the limit leaves for EVs.
    const span =
      ROOM[kind] * (kind === 'voltage' ? 1 : kind === 'road' ? Math.max(bound - 1, 1e-3) : Math.abs(bound) || 0.1);
    return {
      weight: shadowPrice * span,
      binding: { kind, element, limit: limit.name, bound, periods, times, shadowPrice },
    };
  });
  weighed.sort((a, b) => b.weight - a.weight);
  return weighed.filter(({ weight }) => weight > 1e-3 * weighed[0].weight && weight > 0).map(({ binding }) => binding);
}

/** d(flow limit) / d(ttiMax) of a link, from x ≤ capacity · ((ttiMax − 1) / b)^(1 / power). */
export function flowPerTti({ case: study, flowLimitPerHour }: System, link: number): number {
  const { ttiMax } = study.roads;
  // At a TTI of 1 the slope is infinite, so the first step of 0.01 stands in for it.
  if (ttiMax === 1) return flowLimitOf(study.links[link], 1.01) / 0.01;
  return flowLimitPerHour[link] / (study.links[link].power * (ttiMax - 1));
}
