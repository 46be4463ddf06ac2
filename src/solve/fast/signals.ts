import type { System } from '../../model/system.js';

/** The master counts vehicles in thousands, so that kW for each vehicle are MW for each unit. */
export const VEHICLES_PER_UNIT = 1000;

/** Where each signal stands. One by element and period is at `first + element · periods + period`. */
export interface Signals {
  readonly count: number;
  /** N. */
  readonly vehicles: number;
  /** The EV trips of all plans together. */
  readonly departures: number;
  /** By what fraction the grid limits may be broken. */
  readonly excess: number;
  /** The trips that switch station although the prices do not buy it. */
  readonly unbought: number;
  /** The trips of plans that depart from the anchor's pattern. */
  readonly moved: number;
  /** By station. */
  readonly drawMw: number;
  readonly chargersInUse: number;
  /** By SOP. `sopWeight` is the sum of the weights of its operating points. */
  readonly sopFromMw: number;
  readonly sopFromMvar: number;
  readonly sopToMw: number;
  readonly sopToMvar: number;
  readonly sopLossMw: number;
  readonly sopWeight: number;
  /** By generator. */
  readonly generatorMw: number;
  /** By feeder. */
  readonly lineLossMw: number;
  /** By EV pair: the modified demand, an hour. */
  readonly assignedPerHour: number;
  /** By group of trips: the sum of the weights of its plans. */
  readonly planWeight: number;
  /** By pool, which is `2 · station` for `adjustable` and the next for `v2g`. */
  readonly poolArrivals: number;
  readonly poolNeedMwh: number;
  readonly poolChargeMw: number;
  readonly poolDischargeMw: number;
  readonly poolStoredMwh: number;
}

export function layOutSignals({ case: study, periods, evPairCount }: System): Signals {
  let count = 5;
  const daily = (elements: number): number => (count += elements * periods) - elements * periods;
  const [stations, sops] = [study.stations.length, study.sops.length];
  const pools = study.fleet.balance === 'pooled' ? 2 * stations : 0;
  return {
    vehicles: 0,
    departures: 1,
    excess: 2,
    unbought: 3,
    moved: 4,
    drawMw: daily(stations),
    chargersInUse: daily(stations),
    sopFromMw: daily(sops),
    sopFromMvar: daily(sops),
    sopToMw: daily(sops),
    sopToMvar: daily(sops),
    sopLossMw: daily(sops),
    sopWeight: daily(sops),
    generatorMw: daily(study.generators.length),
    lineLossMw: daily(study.substations.length),
    assignedPerHour: daily(evPairCount),
    planWeight: daily(3 * stations),
    poolArrivals: daily(pools),
    poolNeedMwh: daily(pools),
    poolChargeMw: daily(pools),
    poolDischargeMw: daily(pools),
    poolStoredMwh: daily(pools),
    count,
  };
}
