import type { System, Traffic } from '../../model/system.js';
import { flowLimitPerHour, isCongestible } from '../../traffic/network.js';
import { allPaths } from './all-paths.js';
import type { Anchor } from './anchor.js';
import { without, type Path, type TrafficBlock } from './families/traffic.js';
import { table } from './model.js';
import type { NestedSettings } from './options.js';
import type { LinkState } from './point.js';
import { tightenBox, type Box } from './relaxations.js';

/** A link joins the model, for good, once it carries this part of its limit. */
const WATCHED_LOAD = 0.85;
/** A path with fewer vehicles an hour counts as unused, so that its equality does not hold the iterate back. */
const USED_PER_HOUR = 0.2;
/** Boxes reach just past the TTI limit, so that the limit's dual value is its own. */
const PAST_LIMIT = 1.001;

/** Which traffic the model holds, and the boxes of SBT. */
export class Blocks {
  /** By period and link, in flow over capacity. A link has its box before it joins the model. */
  private boxes: Box[][];
  private readonly watched: Set<number>[];
  private readonly everyPath?: Path[][];
  private watchedInModel: number = 0;
  /** The part of the tolerance at which boxes stop shrinking. */
  private fineness: number = 1 / 4;

  constructor(
    private readonly system: System,
    private readonly settings: NestedSettings,
  ) {
    this.boxes = table(system.periods, system.roads.links.length, (period, link) => this.whole(period, link));
    this.watched = system.evPattern.map(() => new Set());
    if (settings.bigM && system.case.roads.traffic) this.everyPath = allPaths(system);
  }

  /** Whether a link has been watched since the last model was built. */
  get isNew(): boolean {
    return this.watchedCount > this.watchedInModel;
  }

  private get watchedCount(): number {
    return this.watched.reduce((sum, { size }) => sum + size, 0);
  }

  /** Watches the busiest link, and all that would be near their limit with `vehicles`. */
  watch(anchor: Anchor, vehicles: number): void {
    const { roadLimits, emptyFlows } = this.system;
    const growth = Math.min(3, Math.max(vehicles, 1) / Math.max(anchor.vehicles, 1));
    const isFree = this.system.case.fleet.demandFlexibility === 'free';
    let busiest = { load: 0, period: 0, link: 0 };
    anchor.flows.linkFlowPerHour.forEach((byLink, period) =>
      byLink.forEach((flow, link) => {
        const [base, limit] = [emptyFlows.linkFlowPerHour[period][link], roadLimits.maxFlowPerHour[period][link]];
        const load = ((flow - base) * growth) / (limit - base);
        if (load > busiest.load) busiest = { load, period, link };
        // Free demand would only move to the next period.
        if (load >= WATCHED_LOAD) for (const links of isFree ? this.watched : [this.watched[period]]) links.add(link);
      }),
    );
    if (busiest.load > 0 && this.watched.every(({ size }) => size === 0))
      this.watched[busiest.period].add(busiest.link);
  }

  /** The periods with a watched link. Each holds those links and the ones on which drivers' choices turn. */
  at({ flows }: Anchor, { day }: Traffic): TrafficBlock[] {
    const { pairs, periodHours, roads } = this.system;
    this.watchedInModel = this.watchedCount;
    return this.watched.flatMap((watched, period) => {
      if (!day || watched.size === 0) return [];
      const usedPaths = (pair: number): Path[] =>
        day
          .routes(period, pair)
          .sort((a, b) => b.share - a.share)
          .filter(({ share }, k) => k === 0 || (share * flows.modified[period][pair]) / periodHours >= USED_PER_HOUR)
          .map(({ links }) => links);
      const paths = this.everyPath ?? pairs.map((_, pair) => usedPaths(pair));
      const deciding = this.everyPath
        ? paths.flat(2)
        : paths.flatMap(([first, ...others]) =>
            others.flatMap((path) => [...without(path, first), ...without(first, path)]),
          );
      const links = [...watched, ...deciding].filter((link) => isCongestible(roads.links[link])).sort((a, b) => a - b);
      return { period, paths, boxes: new Map(links.map((link) => [link, this.boxes[period][link]])) };
    });
  }

  /**
   * Sequential bound tightening (§5.2). The paper's boxes close in on the relaxed flows, and can shut out every
   * equilibrium. Ours follow the anchor, and stop shrinking where the envelope is already far inside its tolerance.
   */
  tighten(anchor: Anchor, relaxed: readonly LinkState[]): void {
    const { alpha, literalBoxes } = this.settings;
    if (!literalBoxes) return this.centre(anchor, alpha);
    for (const { period, link, load } of relaxed)
      this.boxes[period][link] = tightenBox(this.boxes[period][link], load, alpha);
  }

  /** Lets the boxes shrink further: on lightly loaded roads a small error in time still moves many drivers. */
  refine(): void {
    this.fineness = Math.max(this.fineness / 4, 1e-3);
  }

  /** Moves each box to the anchor, to reach `part` of its width to either side. */
  centre({ flows }: Anchor, part: number): void {
    const { capacityPerHour } = this.system.roads;
    this.boxes = this.boxes.map((byLink, period) =>
      byLink.map(({ min, max }, link) => {
        const x = flows.linkFlowPerHour[period][link] / capacityPerHour[link];
        const reach = Math.max(part * (max - min), this.leastReach(link, x));
        return { min: Math.max(0, x - reach), max: Math.min(this.whole(period, link).max, x + reach) };
      }),
    );
  }

  /** A link with no limit still takes under two periods. */
  private whole(period: number, link: number): Box {
    const { case: study, roads, roadLimits } = this.system;
    const longest = flowLimitPerHour(
      study.links[link],
      Math.max(1, (2 * study.periodMinutes) / study.links[link].minutes),
    );
    const most = Math.min(longest, roadLimits.maxFlowPerHour[period][link]);
    return { min: 0, max: (PAST_LIMIT * most) / roads.capacityPerHour[link] + 1e-9 };
  }

  /** How far a box may reach from x while its secant stays well within the tolerance. */
  private leastReach(link: number, x: number): number {
    const { b, power } = this.system.roads.links[link];
    const allowed = this.fineness * this.settings.envelopeTolerance * (1 + b * x ** power);
    let reach = 1;
    for (; reach > 1e-4; reach *= 0.85) {
      const [low, high] = [Math.max(0, x - reach), x + reach];
      if (b * Math.abs((low ** power + high ** power) / 2 - ((low + high) / 2) ** power) <= allowed) break;
    }
    return reach;
  }
}
