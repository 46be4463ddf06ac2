import type { DayFlows } from '../../traffic/day.js';
import { flowPerTti, type LimitValue } from '../binding.js';
import { departuresOf, type Pattern } from '../choices.js';
import type { System, Traffic } from '../system.js';
import { dot, type Master, type Row } from './master.js';
import { VEHICLES_PER_UNIT, type Signals } from './signals.js';

/** An equilibrium, and about how many vehicles of the same pattern the roads would carry. */
export interface RoadState {
  readonly vehicles: number;
  readonly flows: DayFlows;
  /** The largest flow over its limit. */
  readonly load: number;
  readonly fitting: number;
}

interface RoadCut {
  readonly link: number;
  readonly row: Row;
}

/** Links this near their limit get a row before they break it. */
const WATCHED_LOAD = 0.95;

/** The roads as the master sees them: the equilibrium flow of each critical link, linearised in the demand. */
export class RoadCuts {
  /** By period. */
  private readonly cuts: RoadCut[][];

  constructor(
    private readonly system: System,
    private readonly signals: Signals,
    private readonly master: Master,
    readonly traffic: Traffic,
    /** With no EVs. */
    private readonly base: DayFlows,
  ) {
    this.cuts = system.evPattern.map(() => []);
  }

  /** The equilibrium of `vehicles`, or of fewer if they are more than `slack` times too many for the roads. */
  fit(pattern: Pattern, vehicles: number, slack: number, gap: number): RoadState {
    let state = this.load(pattern, vehicles, gap);
    for (let step = 0, low = 0, high = vehicles; step < 20 && high - low > 1e-3; step++) {
      if (state.vehicles > state.fitting * (1 + slack)) high = state.vehicles;
      else if (step === 0 || state.fitting < state.vehicles * (1 + slack)) break;
      else low = state.vehicles;
      const guess = state.fitting > low && state.fitting < high && step % 4 < 3;
      state = this.load(pattern, guess ? state.fitting : (low + high) / 2, gap);
    }
    return state;
  }

  load(pattern: Pattern, vehicles: number, gap: number): RoadState {
    const { flowLimitPerHour: limits } = this.system;
    const flows = this.traffic.solve(departuresOf(this.system, pattern, vehicles), { gap });
    let [load, factor] = [0, Infinity];
    flows.linkFlowPerHour.forEach((byLink, period) => {
      const base = this.base.linkFlowPerHour[period];
      for (let link = 0; link < limits.length; link++) {
        if (byLink[link] <= 0) continue;
        load = Math.max(load, byLink[link] / limits[link]);
        if (byLink[link] > base[link])
          factor = Math.min(factor, (limits[link] - base[link]) / (byLink[link] - base[link]));
      }
    });
    return { vehicles, flows, load, fitting: Math.max(0, vehicles * factor) };
  }

  /** Linearises at `state`, which must be the last equilibrium. Older rows stay unless they overstate its flows. */
  linearise({ vehicles, flows }: RoadState, tolerance: number): void {
    const { system, signals } = this;
    const { periods, periodHours, evPairCount, flowLimitPerHour: limits } = system;
    const point = new Float64Array(signals.count);
    point[signals.vehicles] = vehicles / VEHICLES_PER_UNIT;
    flows.modified.forEach((modified, period) => {
      for (let pair = 0; pair < evPairCount; pair++) {
        point[signals.assignedPerHour + pair * periods + period] = modified[pair] / periodHours / VEHICLES_PER_UNIT;
      }
    });
    flows.linkFlowPerHour.forEach((byLink, period) => {
      const exact = new Set<number>();
      this.cuts[period] = this.cuts[period].filter(({ link, row }) => {
        const overstated =
          ((dot(row.terms, point) - row.upper) * VEHICLES_PER_UNIT + limits[link] - byLink[link]) / limits[link];
        if (Math.abs(overstated) <= tolerance) exact.add(link);
        row.removed ||= overstated > tolerance;
        return !row.removed;
      });
      byLink.forEach((flow, link) => {
        if (flow <= WATCHED_LOAD * limits[link] || exact.has(link)) return;
        const terms = this.tangent(period, link, flows.modified[period], vehicles);
        // No EVs must stay a solution.
        const upper = Math.max(0, (limits[link] - flow) / VEHICLES_PER_UNIT + dot(terms, point));
        this.cuts[period].push({ link, row: this.master.addRow(terms, { upper, keep: true }) });
      });
    });
  }

  clear(): void {
    for (const cuts of this.cuts) for (const { row } of cuts.splice(0)) row.removed = true;
  }

  limitValues(): LimitValue[] {
    return this.cuts.flatMap((cuts, period) =>
      cuts.map(({ link, row }) => {
        return { name: 'ttiMax', index: link, period, shadowPrice: -row.dual * flowPerTti(this.system, link) } as const;
      }),
    );
  }

  /** Fuel traffic grows with N, and background traffic not at all. */
  private tangent(period: number, link: number, modified: Float64Array, vehicles: number): Row['terms'] {
    const { system, signals } = this;
    const slopes = this.traffic.day!.flowSensitivity(period, link);
    const terms = { indices: [signals.vehicles], values: [0] };
    system.pairs.forEach(({ kind }, pair) => {
      if (kind === 'fuel') terms.values[0] += (slopes[pair] * modified[pair]) / system.periodHours / vehicles;
      if (kind !== 'ev' || Math.abs(slopes[pair]) < 1e-6) return;
      terms.indices.push(signals.assignedPerHour + pair * system.periods + period);
      terms.values.push(slopes[pair]);
    });
    return terms;
  }
}
