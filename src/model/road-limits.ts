import type { Case } from '../case/types.js';
import type { LimitKind, LimitName } from '../result/types.js';
import type { DayFlows, OdPair, TrafficDay } from '../traffic/day.js';
import {
  flowLimitPerHour,
  indexSlope,
  isCongestible,
  linkMinutes,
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
  readonly level: (flows: DayFlows, period: number) => number;
  /** By link: ∂(level) / ∂(flow), where `day` stands at `flows`. */
  readonly gradient: (flows: DayFlows, period: number, day: TrafficDay) => Float64Array;
}

/** The case names the pairs of fuel and background traffic, and those of EVs to their preferred station. */
type NamedPair = OdPair & { readonly isNamed: boolean };

/** Makes the level of a trip grow about in proportion to the traffic, as that of a link does. */
const TYPICAL_ROAD: Curve = { minutes: 1, capacityPerHour: 1000, b: 0.15, power: 4 };

const levelOf = (index: number): number => flowLimitPerHour(TYPICAL_ROAD, Math.max(1, index));
const levelSlope = (index: number): number => (index > 1 ? 1 / indexSlope(TYPICAL_ROAD, levelOf(index)) : 0);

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

  /** `freeMinutes` is by pair, and absent without traffic. */
  constructor(
    study: Case,
    roads: RoadNetwork,
    pairs: readonly NamedPair[],
    freeMinutes: Float64Array | undefined,
    empty: DayFlows,
  ) {
    const { ttiAllowance } = study.roads;
    const indices = freeMinutes ? INDICES[study.roads.ttiOf ?? 'link'](study, roads, pairs, freeMinutes) : [];
    this.all = [...indices, ...(freeMinutes ? durationLimits(study, roads, pairs, freeMinutes) : [])];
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

  /** By period and limit. */
  levels(flows: DayFlows): Float64Array[] {
    return flows.minutes.map((_, period) => {
      const levels = new Float64Array(this.all.length);
      for (let k = 0; k < levels.length; k++) levels[k] = this.all[k].level(flows, period);
      return levels;
    });
  }

  /** d(level) / d(index) at a limit. At an index of 1 that is infinite, so the first step of 0.01 stands in for it. */
  levelPerIndex(limit: number, period: number): number {
    const [{ curve }, index] = [this.all[limit], this.maxIndex[period][limit]];
    if (index === 1) return flowLimitPerHour(curve, 1.01) / 0.01;
    return this.maxLevel[period][limit] / (curve.power * (index - 1));
  }
}

/** t / t₀ ≤ TTImax, on each link whose time depends on its flow. */
function linkLimits({ links, roads }: Case): RoadLimit[] {
  return links.flatMap((curve, link): RoadLimit[] => {
    const { id: element, ttiMax: stated = roads.ttiMax } = curve;
    if (!isCongestible(curve) || stated === 'none') return [];
    const name = curve.ttiMax === undefined ? 'ttiMax' : 'tti_max';
    const level: RoadLimit['level'] = (flows, period) => flows.linkFlowPerHour[period][link];
    const gradient = (): Float64Array => new Float64Array(links.length).fill(1, link, link + 1);
    return [{ kind: 'road', element, name, stated, unit: 1, curve, link, level, gradient }];
  });
}

/** u / u₀ ≤ TTImax, for each OD pair that the case names. */
function tripLimits(
  study: Case,
  roads: RoadNetwork,
  pairs: readonly NamedPair[],
  freeMinutes: Float64Array,
): RoadLimit[] {
  return pairs.flatMap((ends, pair): RoadLimit[] => {
    if (!ends.isNamed || freeMinutes[pair] === 0) return [];
    return [
      { ...tripIndex(roads, ends, pair, freeMinutes[pair]), name: 'ttiMax', stated: study.roads.ttiMax, unit: 1 },
    ];
  });
}

/** Σ x·t / Σ x·t₀ ≤ TTImax, over all links. */
function networkLimit({ links, roads }: Case, { fixedCost }: RoadNetwork): RoadLimit[] {
  const totals = (flows: Float64Array): { index: number; free: number } => {
    const free = flows.reduce((sum, x, a) => sum + x * fixedCost[a], 0);
    const spent = flows.reduce((sum, x, a) => sum + x * linkMinutes(links[a], x), 0);
    return { index: free > 0 ? spent / free : 1, free };
  };
  const level: RoadLimit['level'] = ({ linkFlowPerHour }, period) => levelOf(totals(linkFlowPerHour[period]).index);
  const gradient: RoadLimit['gradient'] = ({ linkFlowPerHour }, period) => {
    const { index, free } = totals(linkFlowPerHour[period]);
    return linkFlowPerHour[period].map((x, a) => {
      const marginal = travelTimeIndex(links[a], x) + x * indexSlope(links[a], x);
      return free > 0 ? (levelSlope(index) * fixedCost[a] * (marginal - index)) / free : 0;
    });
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
      gradient,
    },
  ];
}

/** u ≤ 2Δt wherever vehicles set out, since arrivals would otherwise go negative. */
function durationLimits(
  { periodMinutes, links, roads: { ttiMax, ttiAllowance, ttiOf = 'link' } }: Case,
  roads: RoadNetwork,
  pairs: readonly OdPair[],
  freeMinutes: Float64Array,
): RoadLimit[] {
  const hasOneLimit =
    ttiOf === 'link' && ttiAllowance === undefined && links.every((link) => link.ttiMax === undefined);
  return pairs.flatMap((ends, pair): RoadLimit[] => {
    const [unit, stated] = [freeMinutes[pair], (2 * periodMinutes) / freeMinutes[pair]];
    if (unit === 0 || stated < 1 || (hasOneLimit && stated >= ttiMax)) return [];
    const trip = tripIndex(roads, ends, pair, unit);
    const level: RoadLimit['level'] = (flows, period) =>
      flows.demand[period][pair] > 0 ? trip.level(flows, period) : 0;
    return [{ ...trip, name: 'periodMinutes', stated, unit, level }];
  });
}

/** u / u₀ of an OD pair. All its paths in use take the same time, so any of them gives the gradient. */
function tripIndex(
  { nodeIds, links }: RoadNetwork,
  { origin, destination }: OdPair,
  pair: number,
  freeMinutes: number,
): Omit<RoadLimit, 'name' | 'stated' | 'unit'> {
  return {
    kind: 'trip',
    element: `${nodeIds[origin]} to ${nodeIds[destination]}`,
    curve: TYPICAL_ROAD,
    pair,
    level: ({ minutes }, period) => levelOf(minutes[period][pair] / freeMinutes),
    gradient({ minutes, linkFlowPerHour }, period, day) {
      const [byLink, perMinute] = [
        new Float64Array(links.length),
        levelSlope(minutes[period][pair] / freeMinutes) / freeMinutes,
      ];
      for (const link of day.routes(period, pair)[0].links) {
        byLink[link] = perMinute * links[link].minutes * indexSlope(links[link], linkFlowPerHour[period][link]);
      }
      return byLink;
    },
  };
}
