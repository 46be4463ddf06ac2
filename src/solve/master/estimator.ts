import { needKwh } from '../../fleet/charging.js';
import { sum } from '../../fleet/demand.js';
import { highest } from '../../lists.js';
import { MOST_VEHICLES } from '../../model/demand.js';
import { THOUSAND } from '../../model/model.js';
import { hasFixedDemand, type System } from '../../model/system.js';
import { DESCENT } from '../tuning.js';
import { ColumnGeneration } from './column-generation.js';
import type { Decomposition } from './decomposition.js';
import { descent } from './descent.js';
import type { Method } from './master.js';

/** Whether N alone decides what the vehicles do, and there is no SOP. Then no columns are left to generate. */
function hasOnePlan(system: System): boolean {
  return system.case.sops.length === 0 && system.trips.every(({ mode }) => mode === 'fixed') && hasFixedDemand(system);
}

/** Column generation on an estimate of the master. It costs a small part of the simplex method, but rows may stay a little broken. */
export class Estimator {
  /** False once it has failed, or if a user's constraints might have no solution, which only the simplex method can show. */
  isOfUse: boolean;
  /** Whether stays tie so many periods together that each round of the simplex method is slow. */
  readonly isDense: boolean;
  private readonly descent: Method;
  /** A factor on the penalties of broken rows. */
  private pressure: number = 1;

  constructor(private readonly parts: Decomposition) {
    const { system, constraints, layout } = parts.problem;
    const meanNeedKwh = sum(
      system.trips.map(({ share, cohort, km, station }) => share * needKwh(cohort[station].fleet, km[station])),
    );
    const slots = system.periods * system.grid.feeders.length;
    const stiffness = (DESCENT.stiffness * slots) / (meanNeedKwh / system.periodHours) ** 2;
    // A pool's account chains all periods together, which the estimate is slow to follow.
    // With only one plan, the simplex method alone is quicker.
    const isSuited = constraints.length === 0 && !layout.pools.some(Boolean) && !hasOnePlan(system);
    this.isOfUse = isSuited && meanNeedKwh > 0 && slots >= DESCENT.leastSlots;
    this.isDense = slots * highest(system.cohorts.map(({ stay }) => stay)) >= DESCENT.denseSize;
    // Costs are in MWh, so a thousand vehicles count as their need.
    const worth = (): number => (parts.maximisesN ? 1 : meanNeedKwh);
    this.descent = descent(
      parts.vehiclesColumn,
      () => (this.pressure * worth() * stiffness) / (parts.vehicles / THOUSAND || 1),
    );
  }

  /** Until the objective, and what broken rows are worth, are within `gap` of the best. Gives false if that fails. */
  async close(gap: number, generation: ColumnGeneration = new ColumnGeneration(this.parts)): Promise<boolean> {
    const { parts } = this;
    const { master, run } = parts;
    parts.fleet.update();
    for (let round = 0; this.isOfUse && round < DESCENT.maxRounds && run.secondsLeft > 0; round++) {
      await run.yieldToEventLoop();
      master.solve(this.descent, 'columns');
      // Its duals can lag far behind a growing N, so it cannot show that nothing limits N.
      if (parts.vehicles > MOST_VEHICLES / 2) break;
      if (parts.growVehicles()) generation.restart();
      else generation.addColumns(gap * parts.scale);
      const { shortfall } = master;
      const left = Math.max(master.objective + shortfall - generation.bound, shortfall) / parts.scale;
      this.separate(Math.min(DESCENT.excess.most, DESCENT.excess.ofGap * Math.max(left, gap)));
      const isClose = left <= gap && round > 0;
      master.prune(isClose ? 0 : DESCENT.columnLife, DESCENT.rowLife);
      if (!isClose) continue;
      parts.choices.setPrices(generation.pricesOfBestBound!);
      return true;
    }
    return (this.isOfUse = false);
  }

  /**
   * Finds a cheap plan that nearly keeps every row, by ever stiffer penalties. The master is left with two columns for each
   * block, that plan and the one that it started from, so one solve by the simplex method finds a mix that keeps them all.
   */
  async cheapen(gap: number): Promise<boolean> {
    const { master, fleet, run } = this.parts;
    const { looserGap, pressures, solves, excess } = DESCENT.cost;
    if (!(await this.close(looserGap * gap))) return false;
    for (this.pressure of pressures) {
      if (!(await run.goesOn())) break;
      if (this.pressure > pressures[0]) new ColumnGeneration(this.parts).addColumns(gap * this.parts.scale);
      for (let count = 0; count < solves; count++) {
        master.solve(this.descent, 'columns');
        this.separate(excess);
      }
      master.prune(solves, Infinity);
    }
    this.pressure = 1;
    fleet.merge();
    return true;
  }

  private separate(excess: number): void {
    const { master, grid, modelRows } = this.parts;
    grid.separate(master.values, excess);
    modelRows.separate(master.values);
  }
}
