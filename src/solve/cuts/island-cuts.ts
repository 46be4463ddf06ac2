import { otherEndMw } from '../../grid/sop.js';
import { islandScaleMva } from '../../model/grid-limits.js';
import type { System } from '../../model/system.js';
import type { Plan } from '../../result/types.js';
import type { Layout } from '../master/layout.js';
import type { Master } from '../master/master.js';
import { dot, joined } from '../master/sparse.js';
import { POWERS } from '../columns/sop-columns.js';
import { FINISH } from '../tuning.js';
import type { Cut, GridCuts } from './grid-cuts.js';

/** The converter that feeds an island, in one period. */
interface Slot {
  readonly feeder: number;
  readonly period: number;
  readonly sop: number;
  readonly end: 'from' | 'to';
  /** The master's variables of its P and Q. */
  readonly supplied: Readonly<Record<'p' | 'q', number>>;
  readonly cuts: Record<'p' | 'q', Cut[]>;
}

/**
 * An island must get exactly what it needs, and an equation is more than tangents can hold. So the grid's limits only ask its
 * converter for at least that, and a plan then gets the exact need. These rows keep a surplus from hiding a need below 0.
 */
export class IslandCuts {
  private readonly slots: readonly Slot[];

  constructor(
    private readonly system: System,
    private readonly layout: Layout,
    private readonly master: Master,
    private readonly grid: GridCuts,
  ) {
    this.slots = system.grid.sources.flatMap(({ converter }, feeder) =>
      (converter ? system.times : []).map((_, period) => {
        const { sop, end } = converter!;
        const at = sop * system.periods + period;
        const supplied = { p: layout.sop[`${end}Mw`] + at, q: layout.sop[`${end}Mvar`] + at };
        return { feeder, period, sop, end, supplied, cuts: { p: [], q: [] } };
      }),
    );
  }

  /** Gives the number of rows that came or went. */
  separate(values: Float64Array, tolerance: number): number {
    const { grid, system } = this;
    let changed = 0;
    for (const slot of this.slots) {
      const { feeder, period, supplied, cuts } = slot;
      const [need, scale] = [this.needOf(slot, values), islandScaleMva(system.case.sops[slot.sop])];
      for (const variable of need ? (['p', 'q'] as const) : []) {
        // Power that the island sends out must be taken away. Of reactive power only the size matters to the converter.
        const [own, most] = variable === 'p' ? [0, FINISH.excess * scale] : [-2, 0];
        const value = (1 + own) * values[supplied[variable]] - need![variable];
        const live = cuts[variable].filter(({ row }) => !row.removed);
        cuts[variable] = live.filter((cut) => !grid.dropIfOverstated(cut, values, value, tolerance));
        changed += live.length - cuts[variable].length;
        const isBroken = value - most > scale * grid.allowedExcess(values, tolerance);
        if (need![variable] >= 0 || !(isBroken || cuts[variable].length < live.length)) continue;
        const surplus = grid.tangent([{ variable, bus: system.grid.feeders[feeder][0], factor: -1 }], feeder, period);
        const terms = joined([surplus.terms, { indices: [supplied[variable]], values: [own] }]);
        const cut = grid.addCut({ ...surplus, terms, isLowerBound: false }, most, scale);
        if (cut) changed += Number(cuts[variable].push(cut) > 0);
      }
    }
    return changed;
  }

  /** These set-points, with each island given its exact need. */
  settled(sops: Plan['sops']): Plan['sops'] {
    const copies = sops.map((sop) => ({
      ...sop,
      fromMw: [...sop.fromMw],
      fromMvar: [...sop.fromMvar],
      toMw: [...sop.toMw],
      toMvar: [...sop.toMvar],
    }));
    for (const slot of this.slots) {
      const { period, sop, end } = slot;
      const [own, other, need] = [
        copies[sop],
        end === 'to' ? 'from' : 'to',
        this.needOf(slot, this.master.values),
      ] as const;
      if (!need) continue;
      [own[`${end}Mw`][period], own[`${end}Mvar`][period]] = [need.p, need.q];
      own[`${other}Mw`][period] =
        otherEndMw(this.system.case.sops[sop], need.p, need.q, own[`${other}Mvar`][period]) + 0;
    }
    return copies;
  }

  /** Where the `settled` set-points break a grid limit, the master gets a row that leaves room for that. Gives whether any did. */
  leaveRoom(settled: Plan['sops'], tolerance: number): boolean {
    const { master, grid, layout, system } = this;
    if (this.slots.length === 0) return false;
    const [exact, before] = [master.values.slice(), new Set(grid.live)];
    for (const { sop, period } of this.slots)
      for (const power of POWERS)
        exact[layout.sop[power] + sop * system.periods + period] = settled[sop][power][period];
    const added = grid.separate(exact, tolerance).added;
    for (const { row } of grid.live.filter((cut) => !before.has(cut))) {
      const shift = Math.max(0, dot(row.terms, exact) - dot(row.terms, master.values));
      master.addRow(row.terms, { upper: row.upper - 2 * shift, keep: true });
    }
    return added > 0;
  }

  /** Nothing past voltage collapse. Leaves the island's power flow in `grid`. */
  private needOf({ feeder, period, supplied }: Slot, values: Float64Array): Record<'p' | 'q', number> | undefined {
    const [{ flow }, [root]] = [this.grid, this.system.grid.feeders[feeder]];
    if (!this.grid.solveAt(values, feeder, period)) return undefined;
    return { p: flow.p[root] + values[supplied.p], q: flow.q[root] + values[supplied.q] };
  }
}
