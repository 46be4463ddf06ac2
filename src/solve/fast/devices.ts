import { profileFactor } from '../../grid/loads.js';
import { balanceSop, cheapestSopPoint, sopLossMw, type SopPoint } from '../../grid/sop.js';
import type { LimitValue } from '../../model/limits.js';
import type { Plan } from '../../result/types.js';
import type { System } from '../../model/system.js';
import { dot, type Column, type Master, type Row } from './master.js';
import { VEHICLES_PER_UNIT, type Signals } from './signals.js';

/** The grid's controls. A generator is a column; an SOP is a mix of exact operating points, added as prices ask. */
export class Devices {
  /** By SOP and period. */
  private readonly points: Column[][] = [];
  private readonly generators: Column[];
  /** By SOP and period: the weights of its points sum to at most 1. */
  private readonly weightRows: (Row | undefined)[];
  /** A rating far beyond the whole grid's size is of no use, and would drown the solver's tolerances. */
  private readonly mostMva: number;

  constructor(
    private readonly system: System,
    private readonly signals: Signals,
    private readonly master: Master,
  ) {
    const { case: study, periods } = system;
    const sizes = [...study.buses.map(({ pMw }) => pMw), ...study.substations.map(({ pMaxMw = 0 }) => pMaxMw)];
    this.mostMva = 100 * sizes.reduce((sum, mw) => sum + Math.abs(mw), 1);
    this.weightRows = Array.from({ length: study.sops.length * periods });
    this.generators = study.generators.flatMap(({ pMw, profile }, generator) =>
      study.profiles.times.map((_, period) => {
        const output = { indices: [signals.generatorMw + generator * periods + period], values: [1] };
        return master.addColumn(output, { upper: pMw * profileFactor(study, profile, period), keep: true });
      }),
    );
  }

  /** Adds each SOP's best point at `prices` if it pays in the master. Gives what all could gain at `prices`. */
  propose(prices: Float64Array, threshold: number): { added: number; gain: number } {
    const found = { added: 0, gain: 0 };
    this.weightRows.forEach((_, slot) => {
      const mva = Math.min(this.sopOf(slot).mva, this.mostMva);
      const { point, least } = this.cheapest(prices, slot);
      if (mva === 0 || least >= 0) return;
      const signals = this.signalsOf(slot, point, mva);
      found.gain += Math.max(0, -dot(signals, prices));
      if (dot(signals, this.master.prices) >= -threshold) return;
      this.add(slot, signals, false);
      found.added++;
    });
    return found;
  }

  /** Offers these set-points to the master for good. */
  adopt(sops: Plan['sops']): void {
    this.weightRows.forEach((_, slot) => {
      const period = slot % this.system.periods;
      const { fromMw, fromMvar, toMw, toMvar } = sops[Math.floor(slot / this.system.periods)];
      const point = { fromMw: fromMw[period], fromMvar: fromMvar[period], toMw: toMw[period], toMvar: toMvar[period] };
      const mva = Math.max(Math.hypot(point.fromMw, point.fromMvar), Math.hypot(point.toMw, point.toMvar));
      const scale = Math.min(1, this.sopOf(slot).mva / mva);
      if (mva > 1e-9) this.add(slot, this.signalsOf(slot, balanceSop(this.sopOf(slot), point), scale), true);
    });
  }

  /**
   * A mix of points burns some power that the balanced SOP would not. If the grid `breaks` without that, each such
   * mix is replaced by its balanced point, and the answer is true.
   */
  settleLosses(breaks: (values: Float64Array) => boolean): boolean {
    const { signals, master } = this;
    const values = master.values.slice();
    const burning = [...this.weightRows.keys()].filter((slot) => {
      const mixed = this.pointIn(values, slot);
      const { fromMw, toMw } = balanceSop(this.sopOf(slot), mixed);
      [values[signals.sopFromMw + slot], values[signals.sopToMw + slot]] = [fromMw, toMw];
      return fromMw + toMw - mixed.fromMw - mixed.toMw > 1e-7;
    });
    if (burning.length === 0 || !breaks(values)) return false;
    for (const slot of burning) {
      for (const column of this.points[slot].splice(0)) column.removed = true;
      this.add(slot, this.signalsOf(slot, this.pointIn(values, slot), 1), false);
    }
    return true;
  }

  /** The master's set-points. A mix of points overstates the losses a little, so each SOP is balanced anew. */
  plan(): Pick<Plan, 'sops' | 'generators'> {
    const { case: study, periods } = this.system;
    const { values } = this.master;
    const sops = study.sops.map((sop, index) => {
      const points = study.profiles.times.map((_, period) =>
        balanceSop(sop, this.pointIn(values, index * periods + period)),
      );
      const series = (name: keyof SopPoint): number[] => points.map((point) => point[name] + 0);
      const [fromMw, fromMvar, toMw, toMvar] = [series('fromMw'), series('fromMvar'), series('toMw'), series('toMvar')];
      return { id: sop.id, fromMw, fromMvar, toMw, toMvar };
    });
    const generators = study.generators.map(({ id }, index) => ({
      id,
      pMw: this.generators.slice(index * periods, (index + 1) * periods).map((column) => column.value),
    }));
    return { sops, generators };
  }

  /** What more rating would bring, while the master maximises N. */
  limitValues(): LimitValue[] {
    const { case: study, periods } = this.system;
    const { prices } = this.master;
    const at = (slot: number): { index: number; period: number } => ({
      index: Math.floor(slot / periods),
      period: slot % periods,
    });
    const sops = [...this.weightRows.keys()].map((slot) => {
      const { mva } = this.sopOf(slot);
      const perMva = mva > 0 ? prices[this.signals.sopWeight + slot] / mva : -this.cheapest(prices, slot).least;
      return {
        kind: 'sop',
        element: this.sopOf(slot).id,
        limit: 'mva',
        bound: mva,
        period: slot % periods,
        shadowPrice: Math.max(0, perMva) * VEHICLES_PER_UNIT,
      } as const;
    });
    const generators = this.generators.map(({ reducedCost }, slot) => {
      const factor = profileFactor(study, study.generators[at(slot).index].profile, at(slot).period);
      return {
        kind: 'generator',
        element: study.generators[at(slot).index].id,
        limit: 'p_mw',
        bound: study.generators[at(slot).index].pMw,
        period: slot % periods,
        shadowPrice: Math.max(0, -reducedCost) * factor * VEHICLES_PER_UNIT,
      } as const;
    });
    return [...sops, ...generators];
  }

  private sopOf(slot: number): System['case']['sops'][number] {
    return this.system.case.sops[Math.floor(slot / this.system.periods)];
  }

  private pointIn(bySignal: Float64Array, slot: number): SopPoint {
    const { sopFromMw, sopFromMvar, sopToMw, sopToMvar } = this.signals;
    return {
      fromMw: bySignal[sopFromMw + slot],
      fromMvar: bySignal[sopFromMvar + slot],
      toMw: bySignal[sopToMw + slot],
      toMvar: bySignal[sopToMvar + slot],
    };
  }

  private cheapest(prices: Float64Array, slot: number): ReturnType<typeof cheapestSopPoint> {
    // The loss is −(P₁ + P₂), so its price moves on to those two.
    const perLoss = prices[this.signals.sopLossMw + slot];
    const rates = this.pointIn(prices, slot);
    return cheapestSopPoint(this.sopOf(slot), { ...rates, fromMw: rates.fromMw - perLoss, toMw: rates.toMw - perLoss });
  }

  private signalsOf(slot: number, point: SopPoint, scale: number): Column['signals'] {
    const { sopFromMw, sopFromMvar, sopToMw, sopToMvar, sopLossMw: loss, sopWeight } = this.signals;
    const powers = [point.fromMw, point.fromMvar, point.toMw, point.toMvar, sopLossMw(this.sopOf(slot), point)];
    return {
      indices: [sopFromMw, sopFromMvar, sopToMw, sopToMvar, loss, sopWeight].map((first) => first + slot),
      values: [...powers.map((power) => power * scale), 1],
    };
  }

  private add(slot: number, signals: Column['signals'], keep: boolean): void {
    (this.points[slot] ??= []).push(this.master.addColumn(signals, { keep }));
    this.weightRows[slot] ??= this.master.addRow(
      { indices: [this.signals.sopWeight + slot], values: [1] },
      { upper: 1, keep: true },
    );
  }
}
