import { highest } from '../../lists.js';
import { nameOf, times as scaledBy, type Variable } from '../../lp/algebra.js';
import { addVariablesAndSums, objectiveIn, senseOf } from '../../model/additions.js';
import { addPooledBalance, addStations, addToStation } from '../../model/charging.js';
import { addVehicles } from '../../model/demand.js';
import { addDevices } from '../../model/devices.js';
import { addCost, gridPartsOf, type GridPart } from '../../model/grid.js';
import { Model, table, THOUSAND, type Declared } from '../../model/model.js';
import { variableOf } from '../../model/places.js';
import { connectConverter, ENDS } from '../../model/sops.js';
import type { System } from '../../model/system.js';
import type { Constraint, ConstraintTerm } from '../../result/types.js';
import { joined, type Entries } from './sparse.js';

/**
 * The master's variables. It takes the stations, pools and devices from the model, rows and all, and the user's variables. Where the model would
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
  /** The trips that change station although the prices do not buy it. */
  readonly unbought: number;

  /** By station: what the vehicles outside pools draw, and the chargers that all hold. */
  readonly drawMw: number;
  readonly chargersInUse: number;
  /** By station: whether any row reads its chargers. Columns leave out the others. */
  readonly countsChargers: readonly boolean[];
  /** By cohort, where it has a pool: the first of its arrivals, and of their whole need. */
  readonly pools: readonly ({ readonly arrivals: number; readonly needMwh: number } | undefined)[];
  /** By SOP. `sopWeight` is the sum of the weights of its operating points. */
  readonly sop: Readonly<Record<'fromMw' | 'fromMvar' | 'toMw' | 'toMvar', number>>;
  /** The apparent power of the fuller converter. */
  readonly sopMva: number;
  readonly sopLossMw: number;
  readonly sopWeight: number;
  /** By feeder. */
  readonly lineLossMw: number;
  /** By EV pair: the modified demand, an hour. */
  readonly assignedPerHour: number;
  /** By block of trips: the sum of the weights of its columns. */
  readonly blockWeight: number;
  readonly objective?: OwnObjective;
}

/** The user's objective, as a cost that is linear in the master. Each part of it that is on the grid has a variable above it. */
export interface OwnObjective {
  readonly costs: Entries;
  readonly constant: number;
  readonly parts: readonly (GridPart & { readonly above: Entries })[];
}

/** The master and the bound need finite bounds. A user's variable that has none stays within this many times its scale. */
export const NO_BOUND = 1e9;

interface BusLoad {
  readonly index: number;
  readonly factor: number;
  readonly bus: number;
  readonly isReactive: boolean;
}

const SUPPLIED = 'evhost supplied';

export function layOut(system: System, constraints: readonly Constraint[] = []): Layout {
  const { case: study, periods, times, trips } = system;
  const model = new Model(system);
  const supplied = (family: string, elements: number, scale: number): { first: number; at: Variable[][] } => ({
    first: model.variables.size,
    at: table(elements, periods, (element, t) => model.variable(SUPPLIED, [family, `${element}`, times[t]], { scale })),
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
  const [mva, lossMw] = ['sopMva', 'sopLossMw'].map((family) => supplied(family, study.sops.length, 1));
  for (const day of lossMw.at) day.forEach((loss, t) => addCost(model, t, loss));
  const [fromMw, fromMvar, toMw, toMvar] = ENDS.flatMap((end) => {
    const [mw, mvar] = ['Mw', 'Mvar'].map((unit) => supplied(end + unit, study.sops.length, 1));
    study.sops.forEach((sop, k) =>
      times.forEach((_, t) => connectConverter(model, sop, end, t, [mw.at[k][t], mvar.at[k][t], mva.at[k][t]])),
    );
    return [mw.first, mvar.first];
  });
  addDevices(model);
  // A load must be a variable here, so a constant one is a multiple of a variable that is held at 1.
  const hasConstants = constraints.some(({ addsTo, constant }) => addsTo && constant);
  const one = hasConstants ? model.variable('evhost one', [], { min: 1, max: 1 }) : 1;
  addVariablesAndSums(model, constraints, one);
  const objective = addObjective(model, objectiveIn(constraints));
  const counted = new Set(
    constraints.flatMap(({ terms }) => terms.map(({ variable, id }) => variable === 'chargersInUse' && id)),
  );
  let count = model.variables.size;
  const daily = (elements: number): number => (count += elements * periods) - elements * periods;
  return {
    model,
    own: [...model.variables.values()]
      .slice(1)
      .filter(({ family }) => family !== SUPPLIED)
      .map(bounded),
    loads: busLoads(model),
    vehicles: 0,
    departures: count++,
    excess: count++,
    unbought: count++,

    drawMw: draw,
    chargersInUse: chargers,
    countsChargers: study.stations.map(({ id, chargers: most }) => most !== undefined || counted.has(id)),
    pools,
    sop: { fromMw, fromMvar, toMw, toMvar },
    sopMva: mva.first,
    sopLossMw: lossMw.first,
    sopWeight: daily(study.sops.length),
    lineLossMw: daily(system.grid.feeders.length),
    assignedPerHour: daily(system.evPairCount),
    blockWeight: daily(system.cohorts.length),
    count,
    objective,
  };
}

/** A pool's variables are bounded by a multiple of N. */
function bounded(variable: Declared): Declared {
  const { min = 0, max = Infinity, maxPerVehicle, scale = 1 } = variable;
  if (maxPerVehicle !== undefined) return variable;
  return { ...variable, min: min > -Infinity ? min : -NO_BOUND * scale, max: max < Infinity ? max : NO_BOUND * scale };
}

/** What the master holds of a user's term. The rest of the term is on the grid. */
export function linearPartOf(model: Model, term: ConstraintTerm): Entries {
  const variable = variableOf(model.system.times, term);
  const isHeld = model.variables.has(variable.name) || model.sums.has(variable.name);
  return model.flatten(isHeld ? scaledBy(term.factor, variable) : 0);
}

function addObjective(model: Model, objective?: Constraint): OwnObjective | undefined {
  if (!objective) return undefined;
  const sense = senseOf(objective);
  const terms = objective.terms.map((term) => ({ ...term, factor: sense * term.factor }));
  const parts = terms.flatMap(gridPartsOf(model.system)).map((part, k) => {
    const scale = highest(part.quantity.map(({ factor }) => Math.abs(factor)));
    return { ...part, above: model.flatten(model.variable('evhost objective', [`${k}`], { min: -Infinity, scale })) };
  });
  const costs = joined([...terms.map((term) => linearPartOf(model, term)), ...parts.map(({ above }) => above)]);
  return { costs, constant: sense * (objective.constant ?? 0), parts };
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
