import { nameOf, type Variable } from '../../lp/algebra.js';
import { addPooledBalance, addStations, addToStation } from '../../model/charging.js';
import { addVehicles } from '../../model/demand.js';
import { addDevices } from '../../model/devices.js';
import { Model, table, THOUSAND, type Declared } from '../../model/model.js';
import { connectConverter, ENDS } from '../../model/sops.js';
import type { System } from '../../model/system.js';

/**
 * The master's variables. It takes the stations, pools and devices from the model, rows and all. Where the model would
 * have vehicles, SOPs and the grid, it has variables that generated columns supply and cuts read.
 *
 * One by element and period stands at `first + element · periods + period`. Vehicles and kW count in thousands.
 */
export interface Layout {
  readonly model: Model;
  readonly count: number;
  /** The model's own variables, each of which is a column. */
  readonly own: readonly Declared[];
  /** By period and feeder: the variables that load its buses. */
  readonly loads: readonly (readonly (readonly BusLoad[])[])[];
  /** N. */
  readonly vehicles: number;
  /** The EV trips of all columns together. */
  readonly departures: number;
  /** By what fraction the grid limits and the user's constraints may be broken. */
  readonly excess: number;
  /** The trips that switch station although the prices do not buy it. */
  readonly unbought: number;
  /** The trips of columns that leave the trust region's pattern. */
  readonly moved: number;
  /** By station: what the vehicles outside pools draw, and the chargers that all hold. */
  readonly drawMw: number;
  readonly chargersInUse: number;
  /** By cohort, where it has a pool: the first of its arrivals, and of their whole need. */
  readonly pools: readonly ({ readonly arrivals: number; readonly needMwh: number } | undefined)[];
  /** By SOP. `sopWeight` is the sum of the weights of its operating points. */
  readonly sop: Readonly<Record<'fromMw' | 'fromMvar' | 'toMw' | 'toMvar', number>>;
  readonly sopLossMw: number;
  readonly sopWeight: number;
  /** By feeder. */
  readonly lineLossMw: number;
  /** By EV pair: the modified demand, an hour. */
  readonly assignedPerHour: number;
  /** By block of trips: the sum of the weights of its columns. */
  readonly blockWeight: number;
}

interface BusLoad {
  readonly index: number;
  readonly factor: number;
  readonly bus: number;
  readonly isReactive: boolean;
}

export function layOut(system: System): Layout {
  const { case: study, periods, times, trips } = system;
  const model = new Model(system);
  const supplied = (family: string, elements: number, scale: number): { first: number; at: Variable[][] } => ({
    first: model.variables.size,
    at: table(elements, periods, (element, t) =>
      model.variable('supplied', [family, `${element}`, times[t]], { scale }),
    ),
  });
  addVehicles(model);
  addStations(model);
  const [draw, chargers] = (['stationKw', 'chargersInUse'] as const).map((family) => {
    const { first, at } = supplied(family, study.stations.length, THOUSAND);
    at.forEach((day, station) => day.forEach((part, t) => addToStation(model, family, station, t, part)));
    return first;
  });
  const pools = system.cohorts.map((cohort) => {
    const isUsed = trips.some((trip) => trip.cohort[cohort.station] === cohort && trip.pair[cohort.station] >= 0);
    if (cohort.charging !== 'pooled' || !isUsed) return undefined;
    const { first, at } = supplied(`pool ${cohort.index}`, 2, THOUSAND);
    addPooledBalance(model, cohort, at[0], at[1]);
    return { arrivals: first, needMwh: first + periods };
  });
  const [fromMw, fromMvar, toMw, toMvar] = ENDS.flatMap((end) => {
    const [mw, mvar] = ['Mw', 'Mvar'].map((unit) => supplied(end + unit, study.sops.length, 1));
    study.sops.forEach((sop, k) =>
      times.forEach((_, t) => connectConverter(model, sop, end, t, mw.at[k][t], mvar.at[k][t])),
    );
    return [mw.first, mvar.first];
  });
  addDevices(model);
  let count = model.variables.size;
  const daily = (elements: number): number => (count += elements * periods) - elements * periods;
  return {
    model,
    own: [...model.variables.values()].slice(1).filter(({ family }) => family !== 'supplied'),
    loads: busLoads(model),
    vehicles: 0,
    departures: count++,
    excess: count++,
    unbought: count++,
    moved: count++,
    drawMw: draw,
    chargersInUse: chargers,
    pools,
    sop: { fromMw, fromMvar, toMw, toMvar },
    sopLossMw: daily(study.sops.length),
    sopWeight: daily(study.sops.length),
    lineLossMw: daily(study.substations.length),
    assignedPerHour: daily(system.evPairCount),
    blockWeight: daily(system.cohorts.length),
    count,
  };
}

/** Whatever loads a bus does so in every period. */
function busLoads(model: Model): BusLoad[][][] {
  const { case: study, grid, times } = model.system;
  const sumAt = (family: string, bus: number, time: string): string => nameOf(family, [study.buses[bus].id, time]);
  const loaded = grid.feeders.map((buses) => [...buses].filter((bus) => model.sums.has(sumAt('busMw', bus, times[0]))));
  return times.map((time) =>
    loaded.map((buses) => {
      const loads: BusLoad[] = [];
      for (const bus of buses) {
        for (const isReactive of [false, true]) {
          const { indices, values } = model.flatten({ name: sumAt(isReactive ? 'busMvar' : 'busMw', bus, time) });
          indices.forEach((index, k) => loads.push({ index, factor: values[k], bus, isReactive }));
        }
      }
      return loads;
    }),
  );
}
