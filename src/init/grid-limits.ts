import { LOWEST_FLOOR_PU } from '../case/checks/grid.js';
import { rounded } from '../case/spelling.js';
import type { GridData, GridSettings, Substation } from '../case/types.js';
import { InputError, VoltageCollapseError } from '../errors.js';
import { powerFlow, type PowerFlow } from '../grid/power-flow.js';
import { highest, lowest, top } from '../lists.js';

/** What a case needs beside its grid file in order to keep every limit with no EVs. */
interface GridFit {
  readonly settings: GridSettings;
  /** Those that replace the file's. */
  readonly substations: readonly Substation[];
  readonly loadScale: number;
  readonly assumptions: readonly string[];
}

const USUAL = { voltageMin: 0.9, voltageMax: 1.1 };
/** A ceiling from here on is a placeholder, as pandapower's 2 is. */
const HIGHEST_CEILING_PU = 1.5;
/** The room that a limit leaves for EVs once it has had to be moved. */
const VOLTAGE_ROOM_PU = 0.01;
const LOAD_ROOM = 0.95;
const SUBSTATION_LIMITS = [
  ['pMinMw', 'pMw', -1, 'lower limit', 'MW'],
  ['pMaxMw', 'pMw', 1, 'upper limit', 'MW'],
  ['qMinMvar', 'qMvar', -1, 'lower limit', 'Mvar'],
  ['qMaxMvar', 'qMvar', 1, 'upper limit', 'Mvar'],
] as const;

/** The state with the generators and batteries idle, which a solve can always choose. None past voltage collapse. */
function idleFlow(grid: GridData, factor: number): PowerFlow | undefined {
  try {
    return powerFlow({
      ...grid,
      buses: grid.buses.map((bus) => ({ ...bus, pMw: factor * bus.pMw, qMvar: factor * bus.qMvar })),
      generators: grid.generators.map((generator) => ({ ...generator, pMw: 0, voltagePu: undefined })),
      storage: undefined,
    });
  } catch (error) {
    if (error instanceof VoltageCollapseError) return undefined;
    throw error;
  }
}

function fullestLine({ lines }: GridData, flow: PowerFlow): { id: string; load: number } {
  const loads = lines.map(({ id, maxAmps = Infinity }, k) => ({ id, load: flow.lines[k].amps / maxAmps }));
  return loads.reduce((a, b) => (b.load > a.load ? b : a), { id: '', load: 0 });
}

/** Ratings cannot be overridden, so where a line is overloaded it is the loads that give way. */
function scaleLoads(grid: GridData, peak: number): { loadScale: number; assumptions: string[] } {
  const holds = (factor: number, most: number): boolean => {
    const flow = idleFlow(grid, factor * peak);
    return flow !== undefined && flow.minVoltagePu > 0.7 && fullestLine(grid, flow).load <= most;
  };
  // A rating holds at both ends of a line, where the current differs a little from this one.
  if (holds(1, 0.99)) return { loadScale: 1, assumptions: [] };
  const asGiven = idleFlow(grid, peak);
  const { id, load } = asGiven ? fullestLine(grid, asGiven) : { id: '', load: 0 };
  const cause = load > 0.99 ? `line ${id} carries ${Math.round(100 * load)}% of its rating` : 'the voltage collapses';
  for (let percent = 99; percent >= 10; percent--) {
    if (holds(percent / 100, LOAD_ROOM))
      return {
        loadScale: percent / 100,
        assumptions: [
          `With no EVs and no generation ${cause}, so all loads are cut to ${percent}% (load in the profiles). As it is, the grid has no room.`,
        ],
      };
  }
  throw new InputError(
    `With no EVs ${cause}, and a tenth of the load is still too much. Check that loads are in MW, and the units of impedances and ratings.`,
  );
}

/** One side of the voltage band. `sign` is 1 for the ceiling and −1 for the floor. */
function fitVoltage(grid: GridData, flows: readonly PowerFlow[], sign: 1 | -1): [GridSettings, string[]] {
  const [setting, key, word] =
    sign > 0 ? (['voltageMax', 'vMaxPu', 'upper'] as const) : (['voltageMin', 'vMinPu', 'lower'] as const);
  const supplies = new Set(grid.substations.map(({ bus }) => bus));
  const outermost = sign > 0 ? highest : lowest;
  const limits = grid.buses.filter(({ id }) => !supplies.has(id)).map((bus) => bus[key] ?? NaN);
  const given = limits.filter((pu) => pu >= LOWEST_FLOOR_PU && pu < HIGHEST_CEILING_PU);
  const isMissing = given.length < limits.length;
  const common = given.length > 0 ? outermost(given) : USUAL[setting];
  const reached = grid.buses.map((_, k) => outermost(flows.map((flow) => flow.buses[k].voltagePu)));
  const limitAt = (k: number): number => (isMissing ? common : (grid.buses[k][key] ?? sign * Infinity));
  const broken = [...reached.keys()].filter((k) => sign * (reached[k] - limitAt(k)) > 1e-9);
  const missing = `${given.length > 0 ? 'Some buses have' : 'The file has'} no ${word} voltage limit`;
  const everywhere = (pu: number): string => `is ${pu} p.u. at every bus (grid.${setting}).`;
  if (broken.length === 0)
    return isMissing ? [{ [setting]: common }, [`${missing}, so it ${everywhere(common)}`]] : [{}, []];
  const [worst] = top(broken, 1, (k) => sign * reached[k]);
  const withRoom = (sign * Math.ceil(100 * (sign * outermost(reached) + VOLTAGE_ROOM_PU) - 1e-6)) / 100;
  const moved = outermost([common, withRoom]);
  const fact = `no EVs bus ${grid.buses[worst].id} is at ${rounded(reached[worst])} p.u., past ${limitAt(worst)}`;
  const cause = isMissing ? `${missing}, and with ${fact}` : `With ${fact}`;
  return [
    { [setting]: moved },
    [`${cause}, so the ${word} limit ${everywhere(moved)} The capacity rests on this choice.`],
  ];
}

function fitSubstations(grid: GridData, flows: readonly PowerFlow[]): [Substation[], string[]] {
  const assumptions: string[] = [];
  const substations = grid.substations.flatMap((substation, k) => {
    const broken = SUBSTATION_LIMITS.filter(([limit, key, sign]) => {
      const bound = substation[limit] ?? sign * Infinity;
      const isPlaceholder =
        limit === 'pMinMw' ? bound > 0 : key === 'qMvar' && substation.qMinMvar === 0 && substation.qMaxMvar === 0;
      return isPlaceholder || flows.some((flow) => sign * (flow.substations[k][key] - bound) > 0);
    });
    if (broken.length === 0) return [];
    const limits = broken.map(([limit, , , name, unit]) => `the ${name} of ${rounded(substation[limit]!)} ${unit}`);
    assumptions.push(
      `The substation at bus ${substation.bus} is freed of ${limits.join(' and ')}, which the load with no EVs breaks or which looks like a placeholder (substations).`,
    );
    return [{ ...substation, ...Object.fromEntries(broken.map(([limit]) => [limit, undefined])) }];
  });
  return [substations, assumptions];
}

/** Loosens what the grid breaks on a day with these load factors, and supplies the limits that it lacks. */
export function fitGrid(grid: GridData, factors: readonly number[]): GridFit {
  const { loadScale, assumptions } = scaleLoads(grid, highest(factors));
  const flows = [...new Set(factors)].map((factor) => idleFlow(grid, factor * loadScale)!);
  const [[floor, ofFloor], [ceiling, ofCeiling]] = [fitVoltage(grid, flows, -1), fitVoltage(grid, flows, 1)];
  const [substations, ofSubstations] = fitSubstations(grid, flows);
  const unrated = grid.lines.filter(({ maxAmps, rOhm, xOhm }) => maxAmps === undefined && (rOhm !== 0 || xOhm !== 0));
  const ofLines =
    unrated.length > 0
      ? [`${unrated.length} of the ${grid.lines.length} lines have no rating, and so may carry any current.`]
      : [];
  return {
    settings: { ...floor, ...ceiling },
    substations,
    loadScale,
    assumptions: [...assumptions, ...ofFloor, ...ofCeiling, ...ofSubstations, ...ofLines],
  };
}
