import type { Case } from '../case/types.js';
import type { LimitKind, LimitName } from '../result/types.js';
import type { DayFlows, OdPair, TrafficDay } from '../traffic/day.js';
import type { Equilibrium } from '../traffic/equilibrium.js';
import {
  flowAtDelay,
  flowLimitPerHour,
  indexSlope,
  isCongestible,
  relativeDelay,
  travelTimeIndex,
  type Curve,
  type RoadNetwork,
} from '../traffic/network.js';

/**
 * A travel time index that is limited in every period (§6.3). The solvers work with its *level*: the flow that gives
 * this index on `curve`. For a link that is its own flow, so TTI ≤ limit becomes x ≤ capacity·((limit − 1)/b)^(1/power).
 */
export interface RoadLimit {
  readonly kind: LimitKind;
  readonly element: string;
  /** The setting or column that gives `stated`. */
  readonly name: LimitName;
  readonly stated: number;
  /** What an index of 1 is in the unit of that setting. */
  readonly unit: number;
  readonly curve: Curve;
  readonly link?: number;
  readonly pair?: number;
  /** At one period's equilibrium, in which `departures` set out by pair. */
  readonly level: (traffic: Equilibrium, departures: Float64Array) => number;
  /** By link: ∂(level) / ∂(flow). Absent where the level is the rate of `pair` itself. */
  readonly slopes?: (traffic: Equilibrium) => Float64Array;
}

/** The case names the pairs of fuel and background traffic, and those of EVs to their preferred station. */
type NamedPair = OdPair & { readonly isNamed: boolean };

interface Setting {
  readonly case: Case;
  readonly roads: RoadNetwork;
  readonly pairs: readonly NamedPair[];
  readonly day: TrafficDay;
}

const only = (index: number, length: number): Float64Array => new Float64Array(length).fill(1, index, index + 1);

/** Makes the level of a trip grow about in proportion to the traffic, as that of a link does. */
const TYPICAL_ROAD: Curve = { minutes: 1, capacityPerHour: 1000, b: 0.15, power: 4 };

/** Of the delay, which is the index less 1. */
const levelOf = (delay: number): number => flowAtDelay(TYPICAL_ROAD, delay);
const levelSlope = (delay: number): number => (delay > 0 ? 1 / indexSlope(TYPICAL_ROAD, levelOf(delay)) : 0);

/** Two times that differ by less than this part may do so by rounding alone. */
export const ROUNDING = 1e-9;

const INDICES = { link: linkLimits, trip: tripLimits, network: networkLimit };

/** All limits on the traffic of a case, with the allowance for what is congested already. */
export class RoadLimits {
  readonly all: readonly RoadLimit[];
  /** By period and limit: the highest index, and the highest level. */
  readonly maxIndex: readonly Float64Array[];
  readonly maxLevel: readonly Float64Array[];
  /** By period and link; Infinity where the link has no limit. */
  readonly maxFlowPerHour: readonly Float64Array[];
  /** With no EVs. */
  readonly emptyLevels: readonly Float64Array[];

  /** `day` is absent without traffic. */
  constructor(
    study: Case,
    roads: RoadNetwork,
    pairs: readonly NamedPair[],
    private readonly day: TrafficDay | undefined,
    empty: DayFlows,
  ) {
    const { ttiAllowance } = study.roads;
    const setting = day && { case: study, roads, pairs, day };
    const indices = setting ? INDICES[study.roads.ttiOf ?? 'link'](setting) : [];
    this.all = [...indices, ...(setting ? durationLimits(setting) : [])];
    this.emptyLevels = this.levels(empty);
    this.maxIndex = this.emptyLevels.map((levels) =>
      Float64Array.from(this.all, ({ stated, curve }, k) => {
        if (ttiAllowance === undefined || k >= indices.length) return stated;
        return Math.max(stated, (1 + ttiAllowance) * travelTimeIndex(curve, levels[k]));
      }),
    );
    this.maxLevel = this.maxIndex.map((most) => most.map((index, k) => flowLimitPerHour(this.all[k].curve, index)));
    this.maxFlowPerHour = this.maxLevel.map((most) => {
      const byLink = new Float64Array(study.links.length).fill(Infinity);
      this.all.forEach(({ link }, k) => link !== undefined && (byLink[link] = most[k]));
      return byLink;
    });
  }

  /** By period and limit. `flows` must be the last equilibrium. */
  levels({ demand }: DayFlows): Float64Array[] {
    return demand.map((departures, period) => {
      const levels = new Float64Array(this.all.length);
      for (let k = 0; k < levels.length; k++) levels[k] = this.all[k].level(this.day!.periods[period], departures);
      return levels;
    });
  }

  /** By pair: ∂(Σ weight · level) / ∂(assigned rate), for some limits with their weights. */
  gradient(traffic: Equilibrium, weights: readonly (readonly [limit: number, weight: number])[]): Float64Array {
    const [byLink, own] = [traffic.links.flow, traffic.rate].map(({ length }) => new Float64Array(length));
    for (const [limit, weight] of weights) {
      const { slopes, pair } = this.all[limit];
      if (slopes) slopes(traffic).forEach((slope, link) => (byLink[link] += weight * slope));
      else own[pair!] += weight;
    }
    return traffic.flowSensitivity(byLink).map((slope, pair) => slope + own[pair]);
  }

  /** d(level) / d(index) at a limit. At an index of 1 that is infinite, so the first step of 0.01 stands in for it. */
  levelPerIndex(limit: number, period: number): number {
    const [{ curve }, index] = [this.all[limit], this.maxIndex[period][limit]];
    if (index === 1) return flowLimitPerHour(curve, 1.01) / 0.01;
    return this.maxLevel[period][limit] / (curve.power * (index - 1));
  }
}

/** t / t₀ ≤ TTImax, on each link whose time depends on its flow. */
function linkLimits({ case: { links, roads } }: Setting): RoadLimit[] {
  return links.flatMap((curve, link): RoadLimit[] => {
    const { id: element, ttiMax: stated = roads.ttiMax } = curve;
    if (!isCongestible(curve) || stated === 'none') return [];
    const name = curve.ttiMax === undefined ? 'ttiMax' : 'tti_max';
    const level: RoadLimit['level'] = (traffic) => traffic.links.flow[link];
    return [
      { kind: 'road', element, name, stated, unit: 1, curve, link, level, slopes: () => only(link, links.length) },
    ];
  });
}

/** u / u₀ ≤ TTImax, for each OD pair that the case names. */
function tripLimits({ case: study, roads, pairs, day }: Setting): RoadLimit[] {
  return pairs.flatMap((ends, pair): RoadLimit[] => {
    if (!ends.isNamed || day.freeMinutes[pair] === 0) return [];
    return [{ ...tripIndex(roads, ends, pair, day), name: 'ttiMax', stated: study.roads.ttiMax, unit: 1 }];
  });
}

/** Σ x·t / Σ x·t₀ ≤ TTImax, over all links. */
function networkLimit({ case: { links, roads }, roads: { fixedCost } }: Setting): RoadLimit[] {
  const totals = (flows: Float64Array): { delay: number; free: number } => {
    const free = flows.reduce((sum, x, a) => sum + x * fixedCost[a], 0);
    const lost = flows.reduce((sum, x, a) => sum + x * fixedCost[a] * relativeDelay(links[a], x), 0);
    return { delay: free > 0 ? lost / free : 0, free };
  };
  const level: RoadLimit['level'] = ({ links: { flow } }) => levelOf(totals(flow).delay);
  const slopes: RoadLimit['slopes'] = ({ links: { flow } }) => {
    const { delay, free } = totals(flow);
    const perDelay = free > 0 ? levelSlope(delay) / free : 0;
    return flow.map(
      (x, a) => perDelay * fixedCost[a] * (relativeDelay(links[a], x) + x * indexSlope(links[a], x) - delay),
    );
  };
  return [
    {
      kind: 'network',
      element: 'network',
      name: 'ttiMax',
      stated: roads.ttiMax,
      unit: 1,
      curve: TYPICAL_ROAD,
      level,
      slopes,
    },
  ];
}

/** u ≤ 2Δt wherever vehicles set out, since arrivals would otherwise go negative. */
function durationLimits({ case: study, roads, pairs, day }: Setting): RoadLimit[] {
  const { periodMinutes, links } = study;
  const { ttiMax, ttiAllowance, ttiOf = 'link' } = study.roads;
  const hasOneLimit =
    ttiOf === 'link' && ttiAllowance === undefined && links.every((link) => link.ttiMax === undefined);
  return pairs.flatMap((ends, pair): RoadLimit[] => {
    const unit = day.freeMinutes[pair];
    const ratio = (2 * periodMinutes) / unit;
    const stated = Math.abs(ratio - 1) < ROUNDING ? 1 : ratio;
    if (unit === 0 || stated < 1 || (hasOneLimit && stated >= ttiMax)) return [];
    const trip = { ...tripIndex(roads, ends, pair, day), name: 'periodMinutes', stated, unit } as const;
    const level: RoadLimit['level'] = (traffic, departures) =>
      departures[pair] > 0 ? trip.level(traffic, departures) : 0;
    if (stated > 1) return [{ ...trip, level }];
    // With no time to spare nobody may make the trip, and its roads are then free for others.
    const ownPerHour: RoadLimit['level'] = (traffic, departures) =>
      trip.level(traffic, departures) > 0 ? traffic.rate[pair] : 0;
    return [{ ...trip, level: ownPerHour, slopes: undefined }];
  });
}

/** u / u₀ of an OD pair. All its paths in use take the same time, so any of them gives the gradient. */
function tripIndex(
  { nodeIds, links }: RoadNetwork,
  { origin, destination }: OdPair,
  pair: number,
  day: TrafficDay,
): Omit<RoadLimit, 'name' | 'stated' | 'unit'> {
  const freeMinutes = day.freeMinutes[pair];
  const route = (traffic: Equilibrium): readonly number[] => traffic.routes(pair)[0].links;
  const delay = (traffic: Equilibrium): number => {
    const whole = traffic.leastCost[pair] / freeMinutes - 1;
    if (whole > ROUNDING) return whole;
    // A limit of 1 leaves no room, so it must see the least delay.
    const lost = (a: number): number => links[a].minutes * relativeDelay(links[a], traffic.links.flow[a]);
    return Math.min(ROUNDING, route(traffic).reduce((sum, a) => sum + lost(a), 0) / freeMinutes);
  };
  return {
    kind: 'trip',
    element: `${nodeIds[origin]} to ${nodeIds[destination]}`,
    curve: TYPICAL_ROAD,
    pair,
    level: (traffic) => levelOf(delay(traffic)),
    slopes(traffic) {
      const [byLink, perMinute] = [new Float64Array(links.length), levelSlope(delay(traffic)) / freeMinutes];
      for (const a of route(traffic))
        byLink[a] = perMinute * links[a].minutes * indexSlope(links[a], traffic.links.flow[a]);
      return byLink;
    },
  };
}
