import type { Sop } from '../../case/types.js';
import { balanceSop, cheapestSopPoint, sopLossMw, type SopPoint } from '../../grid/sop.js';
import type { LimitValue } from '../../model/limits.js';
import { limitValueOf } from '../../model/model.js';
import type { System } from '../../model/system.js';
import type { Plan } from '../../result/types.js';
import type { Layout } from '../master/layout.js';
import type { Column, Master, Row } from '../master/master.js';
import { dot, type Entries } from '../master/sparse.js';

export const POWERS = ['fromMw', 'fromMvar', 'toMw', 'toMvar'] as const;

const byPower = <T>(value: (power: keyof SopPoint) => T): Record<keyof SopPoint, T> => ({
  fromMw: value('fromMw'),
  fromMvar: value('fromMvar'),
  toMw: value('toMw'),
  toMvar: value('toMvar'),
});

const mvaOf = ({ fromMw, fromMvar, toMw, toMvar }: SopPoint): number =>
  Math.max(Math.hypot(fromMw, fromMvar), Math.hypot(toMw, toMvar));

/** The best point of a 1 MVA SOP at dual prices. A slot is an SOP in a period. */
export function cheapestPoint(
  sop: Sop,
  layout: Layout,
  prices: Float64Array,
  slot: number,
): ReturnType<typeof cheapestSopPoint> {
  // The loss is −(P₁ + P₂), so its price moves on to those two.
  const perLoss = prices[layout.sopLossMw + slot];
  const { point, least } = cheapestSopPoint(
    sop,
    byPower((power) => prices[layout.sop[power] + slot] - (power.endsWith('Mw') ? perLoss : 0)),
  );
  // Where the rating is a variable, each MVA in use has a price too.
  return { point, least: Math.min(0, least + prices[layout.sopMva + slot]) };
}

/** Each SOP is a mix of exact operating points, which are added as the duals ask for them. */
export class SopColumns {
  /** By slot: its points, and the row that their weights sum to at most 1. */
  private readonly slots: { readonly sop: Sop; readonly period: number; readonly points: Column[]; row?: Row }[];
  /** A rating far beyond the whole grid's size is of no use, and would drown the solver's tolerances. */
  private readonly mostMva: number;

  constructor(
    private readonly system: System,
    private readonly layout: Layout,
    private readonly master: Master,
  ) {
    const { sops, buses, generators, substations } = system.case;
    const sizes = [...[...buses, ...generators].map(({ pMw }) => pMw), ...substations.map(({ pMaxMw = 0 }) => pMaxMw)];
    const isKnown = substations.every(({ pMaxMw }) => pMaxMw !== undefined);
    this.mostMva = (isKnown ? 10 : 100) * sizes.reduce((sum, mw) => sum + Math.abs(mw), 1);
    this.slots = sops.flatMap((sop) => system.times.map((_, period) => ({ sop, period, points: [] })));
  }

  /** Adds each SOP's best point at `prices` if it pays in the master. Gives what all could gain at `prices`. */
  propose(prices: Float64Array, threshold: number): { added: number; gain: number } {
    const found = { added: 0, gain: 0 };
    this.slots.forEach(({ sop }, slot) => {
      const { point, least } = cheapestPoint(sop, this.layout, prices, slot);
      if (sop.mva === 0 || least >= 0) return;
      const entries = this.entriesOf(slot, point, Math.min(sop.mva, this.mostMva));
      found.gain += Math.max(0, -dot(entries, prices));
      if (dot(entries, this.master.dualPrices) >= -threshold) return;
      this.add(slot, entries, false);
      found.added++;
    });
    return found;
  }

  /** Offers these set-points to the master for good. */
  adopt(sops: Plan['sops']): void {
    this.slots.forEach(({ sop, period }, slot) => {
      const index = Math.floor(slot / this.system.periods);
      const point = byPower((power) => sops[index][power][period]);
      // The master holds only the size of an island's reactive power.
      for (const { converter } of this.system.grid.sources)
        if (converter?.sop === index) point[`${converter.end}Mvar`] = Math.abs(point[`${converter.end}Mvar`]);
      const mva = mvaOf(point);
      if (mva > 1e-9) this.add(slot, this.entriesOf(slot, balanceSop(sop, point), Math.min(1, sop.mva / mva)), true);
    });
  }

  /**
   * A mix of points burns some power that the balanced SOP would not. If the grid `breaks` without that, each such
   * mix is replaced by its balanced point, and the answer is true.
   */
  settleLosses(breaks: (values: Float64Array) => boolean): boolean {
    const values = this.master.values.slice();
    const burning = [...this.slots.keys()].filter((slot) => {
      const [from, to] = [this.layout.sop.fromMw + slot, this.layout.sop.toMw + slot];
      const before = values[from] + values[to];
      ({ fromMw: values[from], toMw: values[to] } = this.balancedPoint(slot));
      return values[from] + values[to] - before > 1e-7;
    });
    if (burning.length === 0 || !breaks(values)) return false;
    for (const slot of burning) {
      for (const column of this.slots[slot].points.splice(0)) column.removed = true;
      this.add(slot, this.entriesOf(slot, this.balancedPoint(slot), 1), false);
    }
    return true;
  }

  plan(): Plan['sops'] {
    const { case: study, periods, times } = this.system;
    return study.sops.map(({ id }, index) => {
      const points = times.map((_, period) => this.balancedPoint(index * periods + period));
      return { id, ...byPower((power) => points.map((point) => point[power] + 0)) };
    });
  }

  /** What more rating would bring, while the master maximises N. */
  limitValues(): LimitValue[] {
    const { dualPrices } = this.master;
    return this.slots.flatMap(({ sop, period }, slot) => {
      const { id: element, mva } = sop;
      const perMva =
        mva > 0
          ? dualPrices[this.layout.sopWeight + slot] / mva
          : cheapestPoint(sop, this.layout, dualPrices, slot).least;
      return limitValueOf({ kind: 'sop', element, limit: 'mva', bound: mva, period }, perMva);
    });
  }

  /** The master's set-point. A mix of points overstates the losses a little, so it is balanced anew. */
  private balancedPoint(slot: number): SopPoint {
    return balanceSop(
      this.slots[slot].sop,
      byPower((power) => this.master.values[this.layout.sop[power] + slot]),
    );
  }

  private entriesOf(slot: number, point: SopPoint, scale: number): Entries {
    const { sop, sopLossMw: loss, sopMva, sopWeight } = this.layout;
    const powers = [...POWERS.map((power) => point[power]), sopLossMw(this.slots[slot].sop, point), mvaOf(point)];
    return {
      indices: [...POWERS.map((power) => sop[power]), loss, sopMva, sopWeight].map((first) => first + slot),
      values: [...powers.map((power) => power * scale), 1],
    };
  }

  private add(slot: number, entries: Entries, keep: boolean): void {
    const weight = { indices: [this.layout.sopWeight + slot], values: [1] };
    const mix = (this.slots[slot].row ??= this.master.addRow(weight, { upper: 1, keep: true }));
    this.slots[slot].points.push(this.master.addColumn(entries, { keep, mix }));
  }
}
