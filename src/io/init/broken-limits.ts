import type { GridChange } from '../../formats/grid-changes.js';
import { InputError } from '../../errors.js';
import type { BranchFlow } from '../../grid/branch-flow.js';
import { groupBy } from '../../lists.js';
import { excessOver, readingOf, type GridLimit } from '../../model/grid-limits.js';
import { ELEMENT_WORDING, LIMIT_WORDING, withUnit } from '../../result/describe.js';
import { feedersOf, type DayGrid, type EmptyFeeder } from './empty-day.js';

/*
 * A case that breaks a limit with no EVs has no capacity. Cutting its loads would free room everywhere upstream, and so
 * overstate the capacity. Moving only the broken limits, to just past the day with no EVs, frees almost none.
 */

/** What a limit that has been moved leaves for EVs: of the voltage, and as a part of any other limit. */
const VOLTAGE_ROOM_PU = 0.01;
const ROOM = 0.02;
/** A line with no station beyond it carries more only because the voltage falls, and that should not decide the capacity. */
const BYSTANDER_ROOM = 0.15;

/** A limit at the period in which it is fullest. */
interface Peak {
  readonly limit: GridLimit;
  readonly excess: number;
  readonly reading: number;
}

interface Move extends Peak {
  readonly changes: readonly Omit<GridChange, 'reason'>[];
}

const isBroken = ({ excess }: Peak): boolean => excess > 1e-9;
const fullest = (peaks: readonly Peak[]): Peak => peaks.reduce((a, b) => (b.excess > a.excess ? b : a));

/** What has to change in a grid so that it keeps every limit with no EVs. Feeders that do so already stay as they are. */
export async function mendBrokenLimits(grid: DayGrid, stationBuses: readonly string[]): Promise<GridChange[]> {
  const [cuts, moves] = [[] as GridChange[], [] as Move[]];
  for (const feeder of feedersOf(grid)) {
    const asGiven = feeder.flows();
    if (await feeder.isFeasible(asGiven)) continue;
    const { flows, changes } = asGiven ? { flows: asGiven, changes: [] } : cutLoads(feeder);
    cuts.push(...changes);
    moves.push(...moveLimits(feeder, flows, stationBuses));
  }
  const moved = [...groupBy(moves, ({ limit }) => limit.named.limit).values()].flatMap((own) => {
    const reason = describeBreaks(own.filter(isBroken));
    return own.flatMap(({ changes }) => changes.map((change) => ({ ...change, reason })));
  });
  return [...cuts, ...moved];
}

/** Only a voltage that collapses leaves no other way. */
function cutLoads(feeder: EmptyFeeder): { flows: BranchFlow[]; changes: GridChange[] } {
  const { buses, substations } = feeder.grid;
  const cause = `With no EVs the voltage collapses on the feeder of bus ${substations[0].bus}`;
  for (let percent = 99; percent >= 10; percent--) {
    const flows = feeder.flows(percent / 100);
    if (!flows) continue;
    const reason = `${cause}, so its loads are cut to ${percent}%. As it is, that feeder has no room.`;
    const changes = buses.flatMap(({ id, pMw, qMvar }) =>
      Object.entries({ p_mw: pMw, q_mvar: qMvar }).flatMap(([column, value]): GridChange[] =>
        value === 0
          ? []
          : [{ table: 'buses', element: id, column, value: Number(((value * percent) / 100).toPrecision(12)), reason }],
      ),
    );
    return { flows, changes };
  }
  throw new InputError(
    `${cause}, and a tenth of its load is still too much. Check that loads are in MW, and the units of impedances.`,
  );
}

function moveLimits(feeder: EmptyFeeder, flows: readonly BranchFlow[], stationBuses: readonly string[]): Move[] {
  const { network } = feeder;
  const atEveryEnd = feeder.limits.map((limit) =>
    fullest(flows.map((flow) => ({ limit, excess: excessOver(limit, flow), reading: readingOf(limit, flow) }))),
  );
  const peaks = [...groupBy(atEveryEnd, ({ limit: { named } }) => JSON.stringify(named)).values()].map(fullest);
  const feedsStation = new Set<number>();
  for (const id of stationBuses)
    for (let bus = network.busIndex.get(id) ?? -1; bus >= 0; bus = network.parent[bus]) feedsStation.add(bus);

  // Where some buses are below their floor, one that is just above its own would leave no room either.
  const isLow = peaks.some((peak) => peak.limit.named.limit === 'v_min' && isBroken(peak));
  const isNearFloor = ({ limit: { named, quantity }, reading }: Peak): boolean =>
    isLow && named.limit === 'v_min' && reading - VOLTAGE_ROOM_PU < named.bound && network.parent[quantity[0].bus] >= 0;
  return peaks
    .filter((peak) => isBroken(peak) || isNearFloor(peak))
    .map((peak) => ({ ...peak, changes: movedLimit(feeder, peak, feedsStation.has(peak.limit.quantity[0].bus)) }));
}

function describeBreaks(broken: readonly Peak[]): string {
  const {
    limit: { named },
    reading,
  } = fullest(broken);
  const { kind, element, limit, bound } = named;
  const [value, most] = [reading, bound].map((figure) => withUnit(Number(figure.toPrecision(4)), limit));
  const fact = `${ELEMENT_WORDING[kind].toLowerCase()} ${element} is at ${value}, past its ${LIMIT_WORDING[limit].limit} of ${most}`;
  const several = broken.length > 1;
  return `With no EVs ${fact}${several ? ` (the worst of ${broken.length})` : ''}: the grid has no room there, so ${several ? 'those limits are' : 'that limit is'} moved.`;
}

function movedLimit(
  { grid }: EmptyFeeder,
  { limit, reading }: Peak,
  feedsStation: boolean,
): Omit<GridChange, 'reason'>[] {
  const { sign, named } = limit;
  const { kind, element, limit: name, bound } = named;
  /** To four digits, on the loose side. */
  const outward = (value: number): number => {
    const unit = 10 ** (Math.floor(Math.log10(Math.abs(value) || 1)) - 3);
    return Number((sign * Math.ceil((sign * value) / unit) * unit).toPrecision(6));
  };
  if (kind === 'voltage')
    return [{ table: 'buses', element, column: name, value: outward(reading + (sign < 0 ? -VOLTAGE_ROOM_PU : 1e-4)) }];
  const moved =
    reading + sign * (feedsStation ? ROOM * Math.abs(bound || reading) : BYSTANDER_ROOM * Math.abs(reading));
  if (kind === 'substation') return [{ table: 'substations', element, column: name, value: outward(moved) }];
  const { maxAmps, fromSwitchAmps, toSwitchAmps } = grid.lines.find(({ id }) => id === element)!;
  if (name !== 'switch_amps')
    return [{ table: 'lines', element, column: 'max_amps', value: outward((maxAmps! * moved) / bound) }];
  return Object.entries({ from_switch_amps: fromSwitchAmps, to_switch_amps: toSwitchAmps }).flatMap(([column, amps]) =>
    amps === bound ? { table: 'lines' as const, element, column, value: outward(moved) } : [],
  );
}
