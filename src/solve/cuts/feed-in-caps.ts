import { groupBy, top } from '../../lists.js';
import type { System } from '../../model/system.js';
import { MASTER } from '../tuning.js';
import type { Layout } from '../master/layout.js';
import type { Master, Row } from '../master/master.js';
import { dot, type Entries } from '../master/sparse.js';

interface Cap {
  /** In MW or Mvar, in every period. */
  most: number;
  readonly rows: Row[];
  isFinal?: boolean;
}

/**
 * A trust region on what the master feeds into each bus. A device that is large for its feeder lets the master roam so far
 * that tangents to an upper voltage or an export limit say nothing of the useful points. So where it has done that, the
 * bus's feed-in gets a cap, and the cap is raised for as long as it holds the objective back.
 */
export class FeedInCaps {
  /** By bus, for P and then for Q. */
  private readonly caps: Map<number, Cap> = new Map();
  /** By bus: the impedance from its substation, per unit. */
  private readonly impedance: Float64Array;

  constructor(
    { grid: { feeders, parent, r, x } }: System,
    private readonly layout: Layout,
    private readonly master: Master,
  ) {
    this.impedance = new Float64Array(parent.length);
    for (const buses of feeders)
      for (const bus of buses.subarray(1))
        this.impedance[bus] = this.impedance[parent[bus]] + Math.hypot(r[bus], x[bus]);
  }

  /** Caps each feed-in of this feeder and period that is past its cap. Gives the number of new rows. */
  separate(values: Float64Array, feeder: number, period: number): number {
    const past = this.feedIns(values, feeder, period).filter(({ cap, fed }) => fed > cap.most * MASTER.feedIn.slack);
    for (const { cap, terms } of past) cap.rows.push(this.master.addRow(terms, { upper: cap.most, keep: true }));
    return past.length;
  }

  /**
   * A large feed-in can hold voltages within their limits right up to collapse, where no power flow settles. This backs away
   * from such a point for good, by the feed-in that is largest for its bus. Gives the number of new rows.
   */
  retreat(values: Float64Array, feeder: number, period: number): number {
    const [largest] = top(this.feedIns(values, feeder, period), 1, ({ fed, bus }) => fed * this.impedance[bus]);
    if (!(largest?.fed * this.impedance[largest?.bus] > MASTER.feedIn.firstRisePu)) return 0;
    Object.assign(largest.cap, { most: MASTER.feedIn.retreat * largest.fed, isFinal: true });
    return this.separate(values, feeder, period);
  }

  /** Raises the caps that have a dual value. Gives whether there were any. */
  raise(): boolean {
    const binding = [...this.caps.values()].filter(
      ({ rows, isFinal }) => !isFinal && rows.some(({ dual }) => Math.abs(dual) > MASTER.feedIn.leastDual),
    );
    for (const cap of binding) {
      cap.most *= MASTER.feedIn.growth;
      for (const row of cap.rows.splice(0)) row.removed = true;
    }
    return binding.length > 0;
  }

  private feedIns(
    values: Float64Array,
    feeder: number,
    period: number,
  ): { bus: number; cap: Cap; terms: Entries; fed: number }[] {
    const byBus = groupBy(this.layout.loads[period][feeder], ({ bus, isReactive }) => 2 * bus + Number(isReactive));
    return [...byBus].map(([key, loads]) => {
      const [{ bus }] = loads;
      if (!this.caps.has(key)) this.caps.set(key, { most: MASTER.feedIn.firstRisePu / this.impedance[bus], rows: [] });
      const terms = { indices: loads.map(({ index }) => index), values: loads.map(({ factor }) => -factor) };
      return { bus, cap: this.caps.get(key)!, terms, fed: dot(terms, values) };
    });
  }
}
